"""The lessons' words and controls."""

from factorscope.app._lessons import slides, stock_slides
from factorscope.app._lessons.lesson import Choice, Dial, Ink, Lesson, Question

_MP, _FRV = Ink("Marchenko–Pastur law", "mp"), Ink("FRV law", "law")
_ANSWER = Choice("answer", "The answer", {"hidden": "Hidden", "shown": "Show"})

LESSONS = (
    Lesson(
        "prices",
        "Prices move together",
        [
            "Some news moves one stock, and some moves them all. To see it, turn each price P "
            "into its daily return r, the change as a share of the price. On the right, each dot "
            "is a day. The ",
            Ink("correlation", "factor"),
            " says how near the dots lie to a line.",
        ],
        r"r_t = \frac{P_t - P_{t-1}}{P_{t-1}}",
        "Drag the shared news from 0 to 1. Then go back to 0, and draw again a few times.",
        Question(
            "Why measure the correlation of the returns, and not of the prices?",
            "Unrelated prices often drift together by chance. Over 250 days their correlation is "
            "beyond ±0.5 in about 40% of draws. That of their returns stays within ±0.12 in 95%.",
        ),
        [Dial("shared", "Share of the news that is shared", 0.6, (0, 1, 0.05), "factor")],
        stock_slides.prices,
    ),
    Lesson(
        "matrix",
        "Every pair at once",
        [
            "With 24 stocks, put the correlation of each pair in a cell: that is the correlation "
            "matrix. News about the whole market tints every cell. News about one sector adds a "
            "block. And with few days, chance speckles the lot.",
        ],
        r"C_{ij} = \operatorname{corr}(r_i,\, r_j)",
        "Weaken the sectors until their blocks vanish. Do they vanish sooner with 20 days?",
        Question(
            "You have 250 days of 500 stocks. How many different correlations must you measure, "
            "and from how many returns?",
            "124,750 correlations from 125,000 returns: about one each. Much of such a matrix is "
            "chance, and the next lessons find the part that is not.",
        ),
        [
            Dial("sector", "Share of sector news", 0.4, (0, 0.6, 0.05), "factor"),
            Dial("rows", "Days measured, T", 260, (20, 260, 40)),
        ],
        stock_slides.matrix,
    ),
    Lesson(
        "factor",
        "A factor is a common cause",
        [
            "Give the shared news a name: a ",
            Ink("factor", "factor"),
            ", F. Each stock follows it by its own amount, the loading L. What is left is the "
            "residual U, the stock's own news. A few factors can then stand for a whole matrix "
            "of correlations.",
        ],
        r"r_t = L\,F_t + U_t",
        "Tilt the line until the least variance is left. Watch the residual on the right go flat.",
        Question(
            "Two stocks have a loading of 1.2 on a factor of variance 1. Their residuals are "
            "unrelated, each of variance 0.64. What is their correlation?",
            "They share 1.2 × 1.2 = 1.44 of a variance of 1.44 + 0.64 = 2.08, so it is 0.69. The "
            "factor is the whole reason: remove it, and the correlation is 0.",
        ),
        [Dial("loading", "Your loading, L", 0.3, (0, 2, 0.1), "factor")],
        stock_slides.factor,
    ),
    Lesson(
        "eigenvalue",
        "What an eigenvalue measures",
        [
            "Nobody hands us the factor. Scale each stock to a variance of 1, and find the ",
            Ink("direction", "factor"),
            " in which the days spread the most. It is the first principal component, and the "
            "variance along it is its eigenvalue λ. The second is at right angles. N stocks have "
            "N eigenvalues, which add up to N.",
        ],
        r"\lambda_1 = 1 + \rho,\quad \lambda_2 = 1 - \rho",
        "Turn the line to the most variance, then to the least. Now take the correlation to 0.",
        Question(
            "Among 100 stocks, every pair has a correlation of 0.3. What are the eigenvalues?",
            "One is 1 + 99 × 0.3 = 30.7, and the other 99 are 0.7. So one factor shows as one "
            "large eigenvalue, and to count factors we count large eigenvalues.",
        ),
        [
            Dial("shared", "True correlation, ρ", 0.7, (0, 0.9, 0.1)),
            Dial("angle", "Direction, in degrees", 15, (0, 180, 15), "factor"),
        ],
        stock_slides.eigenvalue,
    ),
    Lesson(
        "noise",
        "Pure noise has a shape",
        [
            "These series are independent, so every true eigenvalue of their correlation matrix "
            "is 1. The measured ones are not. Their histogram, the spectrum, is a bulk with sharp "
            "edges. Its shape is the ",
            _MP,
            ", and it depends only on N/T, the series per row.",
        ],
        r"\lambda_\pm = {(1\, \pm\, \sqrt{N/T}\,)}^2",
        "Drag N/T to 1. PCA now finds a component near 4 in pure noise. What happens past 1?",
        Question(
            "200 unrelated series have only 100 rows. How many of the 200 eigenvalues are "
            "exactly 0?",
            "101. Once their mean is taken out, 100 rows span only 99 directions. The other 99 "
            "eigenvalues must still add up to 200, so they average 2. The bulk reaches 5.8.",
        ),
        [Dial("c", "Series per row, N/T", 0.25, (0.1, 2, 0.05))],
        slides.noise,
    ),
    Lesson(
        "spikes",
        "Factors are spikes",
        [
            "A factor of strength s raises one true eigenvalue to 1 + s. In the sample it shows "
            "as a ",
            Ink("spike", "factor"),
            " beyond the edge of the ",
            _MP,
            ". Below a threshold the spike sinks into the bulk, and no eigenvalue reveals it.",
        ],
        r"\lambda = (1+s)\Bigl(1+\frac{N/T}{s}\Bigr),\quad s > \sqrt{N/T}",
        "Weaken the factor until its spike is gone. Here N/T = 0.5, so the threshold is 0.71.",
        Question(
            "A factor of strength 0.5 is hidden among 200 series of 400 rows. How many rows "
            "would bring it out?",
            "More than 800. It needs √(N/T) under 0.5, so N/T under 0.25. More rows narrow the "
            "bulk, and the spike is left outside.",
        ),
        [Dial("strength", "Strength, s", 2.5, (0, 3.5, 0.05), "factor")],
        slides.spikes,
    ),
    Lesson(
        "removal",
        "Removing factors is not enough",
        [
            "Yeo and Papanicolaou simulate three faint factors plus independent noise. Remove "
            "three components and the residual follows the ",
            _MP,
            ". Where the noise has structure of its own, as real returns do, the bulk stays too "
            "wide however many you remove.",
        ],
        r"\hat U^{(p)} = R - \hat L^{(p)} \hat F^{(p)}",
        "Find the p at which the spikes are gone. Then switch to the other panel and try again.",
        Question(
            "Why not simply count the eigenvalues beyond the Marchenko–Pastur edge?",
            "That edge holds for independent noise only. With 200 series, 400 rows and a memory "
            "of 0.5, about 11 eigenvalues pass it with no factor at all.",
        ),
        [
            Dial("p", "Factors removed, p", 0, (0, 20, 1), "factor"),
            Choice("panel", "Panel", {"textbook": "Three factors", "dataset": "Loaded dataset"}),
        ],
        slides.removal,
    ),
    Lesson(
        "memory",
        "Memory widens the bulk",
        [
            "In AR(1) noise each row keeps a share b of the last. T rows then hold less than T "
            "rows' worth of information, and the eigenvalues spread further, into the ",
            _FRV,
            ". At b = 0 it is the ",
            _MP,
            ".",
        ],
        r"U_t = b\,U_{t-1} + \xi_t,\quad \operatorname{var}\lambda = \frac NT\,\frac{1+b^2}{1-b^2}",
        "Drag b to 0 and back. Which changes the shape more: 0 to 0.2, or 0.6 to 0.8?",
        Question(
            "With b = 0.5, how many independent rows are 400 rows worth?",
            "240. The variance of the eigenvalues grows by (1 + 0.25)/(1 − 0.25) = 1.67, just as "
            "if T were that many times smaller.",
        ),
        [Dial("b", "AR(1) coefficient, b", 0.5, (0, 0.8, 0.02), "law")],
        slides.memory,
    ),
    Lesson(
        "mean-field",
        "One b can stand for many",
        [
            "Each of these 300 series has its own coefficient, and there are 600 rows. One ",
            _FRV,
            " still describes most of the bulk. Yeo and Papanicolaou say that the best b is "
            "their mean, 0.5. But the width grows faster than b does, so slow series count more.",
        ],
        r"Y_{it} = b_i\,Y_{i,t-1} + \xi_{it},\quad b_i\, \sim\, U[0,1]",
        "Try their three values. Which is closest as measured here? What does it miss?",
        Question(
            "Half of the series have b = 0, and half have b = 0.8. Is the closest single b their "
            "mean, 0.4?",
            "No, it is about 0.55. At b = 0.8 the eigenvalues' variance is 4.6 times that at 0, "
            "so the slow half sets most of the width.",
        ),
        [Dial("b", "The one b", 0.5, (0, 0.9, 0.01), "law", in_scene=True)],
        slides.mean_field,
        {f"b = {b}": {"b": b} for b in slides.PAPER_B},
    ),
    Lesson(
        "fit",
        "Fit it yourself",
        [
            "This panel hides some factors and some memory. Remove components until no far ",
            Ink("spike", "factor"),
            " is left, then widen ",
            Ink("your law", "law"),
            " until it hugs the bars. The estimator does the same, by making the Jensen–Shannon "
            "divergence D small at a charge κ for each factor.",
        ],
        r"\min_{p,\,b}\; \mathcal D\bigl(\rho_{\text{data}}(p),\, \rho(b)\bigr) + \kappa p",
        "Get the divergence under 0.001 with as few factors as you can. Then show the answer.",
        Question(
            "Why charge for each factor, and not just take the least divergence?",
            "Once the real factors are gone, removing more hardly changes the match. Without a "
            "charge, chance would pick p̂ anywhere along that flat stretch, and so too high.",
        ),
        [
            Dial("p", "Factors removed, p", 0, (0, slides.PUZZLE_CAP, 1), "factor", in_scene=True),
            Dial("b", "AR(1) coefficient, b", 0, (0, 0.9, 0.01), "law", in_scene=True),
            _ANSWER,
        ],
        slides.puzzle,
        again=("New puzzle", {"p": 0, "b": 0, "answer": "hidden"}),
    ),
    Lesson(
        "misreading",
        "How to misread it",
        [
            Ink("b̂", "law"),
            " measures the width of the bulk and nothing else. It cannot see the sign of b. On a "
            "small panel, chance moves it a long way. And days on which everything is volatile "
            "widen the bulk with no memory at all. Always read the ",
            Ink("measured autocorrelation", "measured"),
            " beside it.",
        ],
        r"\rho(\lambda;\, b) = \rho(\lambda;\, {-b})",
        "Press each trap, and compare b̂ with the truth. On the small panel, draw again and again.",
        Question(
            "A fit gives b̂ = 0.5, and the measured lag-1 autocorrelation is 0. Does yesterday's "
            "residual predict today's?",
            "No: the lag-1 says so directly. Something else has widened the bulk. The Volatility "
            "trap gives a b̂ of about 0.5 from series with no memory at all.",
        ),
        [
            Dial(
                "b",
                "True b",
                -0.5,
                (-0.8, 0.8, 0.02),
                "law",
                few=(-0.8, -0.5, -0.2, 0, 0.2, 0.5, 0.8),
            ),
            Dial("n", "Series, N = T/2", 200, (10, 200, 2), few=(12, 30, 80, 200)),
            Dial("volatility", "Shared volatility", 0, (0, 0.6, 0.01), few=(0, 0.2, 0.4, 0.6)),
        ],
        slides.misreading,
        {
            "Wrong sign": {"b": -0.5, "n": 200, "volatility": 0},
            "Small panel": {"b": 0, "n": 12, "volatility": 0},
            "Volatility": {"b": 0, "n": 200, "volatility": 0.4},
        },
    ),
    Lesson(
        "holding-up",
        "Does it hold up?",
        [
            "Each added factor fits the days that it came from better, even one that is only "
            "noise. So hide some days, and predict each series on those ",
            Ink("held-out days", "measured"),
            " from the others. A real factor helps there too. A false one does harm.",
        ],
        r"R^2(k) = 1 - \frac{\text{error with } k \text{ factors}}{\text{error with none}}",
        "Guess how many factors are real from the grey curve. Then show the answer.",
        Question(
            "100 series of 150 days are pure noise. How much of the variance do 10 factors "
            "explain?",
            "About 27% on the days that they came from, and less than nothing on held-out days. "
            "Variance explained is no proof that a factor is real.",
        ),
        [
            Dial("k", "Your count, k", 1, (0, slides.MOST_GUESSED, 1), "factor"),
            Choice("panel", "Panel", {"textbook": "A puzzle", "dataset": "Loaded dataset"}),
            _ANSWER,
        ],
        slides.holding_up,
        again=("New puzzle", {"k": 1, "panel": "textbook", "answer": "hidden"}),
    ),
    Lesson(
        "portfolio",
        "Why the count matters",
        [
            "From 150 days of 100 stocks, model the covariance matrix Σ with k factors, and hold "
            "its minimum-variance portfolio, w. The model has ",
            Ink("promised", "mp"),
            " one risk, and 2,000 later days have ",
            Ink("delivered", "law"),
            " another. Too few factors miss real risk. With too many, chance looks safe.",
        ],
        r"\text{risk}^2 = w^{\top} \Sigma\, w",
        "Five factors are real. Go from 0 to 50. Which k delivers the least risk?",
        Question(
            "With 100 stocks and 200 days, the sample matrix promises its calmest portfolio a "
            "risk of 5%. What should you expect?",
            "About 10%. The delivered risk is near the promised one divided by 1 − N/T. The "
            "portfolio leans on the smallest eigenvalues, which chance has made too small.",
        ),
        [Dial("k", "Factors in the model, k", 1, (0, stock_slides.MOST_MODELLED, 1), "factor")],
        stock_slides.risk,
    ),
    Lesson(
        "through-time",
        "Factors come and go",
        [
            "A market does not keep its factors for ever. Slide a rolling window of 18 months "
            "through the years, and find the ",
            Ink("factors", "factor"),
            " in each. Here one sector's factor is born, and another's dies. The whole market's "
            "is far larger, and is not drawn.",
        ],
        r"\text{share of the variance} = \frac{\lambda}{N}",
        "Slide the window until it holds seven factors, then on until it holds six again.",
        Question(
            "The Utilities factor dies in July 2020. Why does the window still show it in the "
            "spring of 2021?",
            "The window is 378 days long, so it still holds months in which the factor lived. A "
            "shorter one would forget sooner, but its larger N/T would hide weak factors.",
        ),
        [Dial("years", "Window ends, in years after 2010", 4, (1.5, 13.5, 0.5), "factor")],
        stock_slides.through_time,
    ),
)
