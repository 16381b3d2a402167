import pytest

NAMES = {
    "gbk": "日期 收盘 股票代码 贵州茅台 比亚迪 浦发银行 格力电器 隆基绿能 恒瑞医药 五粮液 伊利股份",
    "cp949": "날짜 종가 삼성전자 현대차 기아 카카오뱅크 포스코퓨처엠 대한항공 오리온 농심",
    "cp932": "日付 終値 トヨタ自動車 ソニーグループ 任天堂 武田薬品 伊藤忠商事 みずほ 花王",
    "euc_jp": "日付 終値 トヨタ自動車 ソニーグループ 武田薬品工業 みずほ",
    "big5": "日期 收盤價 台積電 聯發科 中華電 國泰金 兆豐金 緯創 瑞昱 陽明",
    "cp1251": "Дата Газпром Сбербанк Лукойл Роснефть Магнит Аэрофлот",
    "cp1252": "Nestlé Société Générale McDonald’s MÜNCHENER Ørsted Telefónica L’Oréal",
}


@pytest.mark.parametrize("encoding", NAMES)
def test_a_few_names_tell_the_encoding(encoding, walk, read):
    names = NAMES[encoding].split()[2:]
    for start in range(len(names) - 2):
        prices = walk(10, 3).set_axis(names[start : start + 3], axis=1)
        assert list(read(prices.to_csv().encode(encoding)).returns) == list(prices)


@pytest.mark.parametrize("encoding", ["gbk", "cp949", "cp932", "big5"])
def test_one_heading_tells_the_encoding(encoding, walk, read, note):
    heading = NAMES[encoding].split()[0]
    dataset = read(walk(10).rename_axis(heading).to_csv().encode(encoding))
    assert note(dataset.notes, f"read as {encoding}").items == (heading,)


def test_a_name_far_down_the_file_is_seen(walk, read):
    long = walk(2000).rename(columns={"S3": "贵州茅台"}).unstack().rename("Close")
    assert "贵州茅台" in read(long.to_csv().encode("gbk")).returns
