"""The lessons' words and controls."""

from factorscope.app._lessons import slides
from factorscope.app._lessons.lesson import Choice, Dial, Ink, Lesson

_MP, _FRV = Ink("Marchenko–Pastur law", "mp"), Ink("FRV law", "law")
_ANSWER = Choice("answer", "The answer", {"hidden": "Hidden", "shown": "Show"})

LESSONS = (
    Lesson(
        "noise",
        "Pure noise has a shape",
        [
            "These series are independent, so every true eigenvalue of their correlation matrix "
            "is 1. The sample's are not: they spread into a bulk with sharp edges. Its shape is "
            "the ",
            _MP,
            ", and it depends only on N/T, the series per row.",
        ],
        r"\lambda_\pm = \bigl(1 \pm \sqrt{N/T}\,\bigr)^2",
        "Drag N/T to 1. PCA now finds a component near 4 in pure noise. What happens past 1?",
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
        [Dial("strength", "Strength, s", 2.5, (0, 3.5, 0.05), "factor")],
        slides.spikes,
    ),
    Lesson(
        "removal",
        "Removing factors is not enough",
        [
            "The paper's simulated panel is three faint factors plus independent noise. Remove "
            "three components and the rest follows the ",
            _MP,
            ". Where the noise has structure of its own, as real returns do, the bulk stays too "
            "wide however many you remove.",
        ],
        r"\hat U^{(p)} = R - \hat L^{(p)} \hat F^{(p)}",
        "Find the p at which the spikes are gone. Then switch to the other panel and try again.",
        [
            Dial("p", "Factors removed, p", 0, (0, 20, 1), "factor"),
            Choice("panel", "Panel", {"textbook": "The paper's", "dataset": "Loaded dataset"}),
        ],
        slides.removal,
    ),
    Lesson(
        "memory",
        "Memory widens the bulk",
        [
            "If each row remembers the last, T rows hold less than T rows' worth of information, "
            "and the eigenvalues spread further. Free random variables give the new shape, the ",
            _FRV,
            ". At b = 0 it is the ",
            _MP,
            ".",
        ],
        r"U_t = b\,U_{t-1} + \xi_t,\quad \operatorname{var}\lambda = \frac NT\,\frac{1+b^2}{1-b^2}",
        "Drag b to 0 and back. Which changes the shape more: 0 to 0.2, or 0.6 to 0.8?",
        [Dial("b", "AR(1) coefficient, b", 0.5, (0, 0.8, 0.02), "law")],
        slides.memory,
    ),
    Lesson(
        "mean-field",
        "One b can stand for many",
        [
            "Each of these 300 series has its own coefficient, and there are 600 rows. One ",
            _FRV,
            " still describes most of the bulk. The paper says that the best b is their mean, "
            "0.5. But the width grows faster than b does, so the slow series count for more.",
        ],
        r"Y_{it} = b_i\,Y_{i,t-1} + \xi_{it},\quad b_i \sim U[0,1]",
        "Try the paper's three values. Which is closest as measured here? What does it miss?",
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
        [
            Dial("k", "Your count, k", 1, (0, slides.MOST_GUESSED, 1), "factor"),
            Choice("panel", "Panel", {"textbook": "A puzzle", "dataset": "Loaded dataset"}),
            _ANSWER,
        ],
        slides.holding_up,
        again=("New puzzle", {"k": 1, "panel": "textbook", "answer": "hidden"}),
    ),
)
