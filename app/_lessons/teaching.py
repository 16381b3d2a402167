"""The words of the teacher's plan and of the worksheet."""

from typing import NamedTuple


class Step(NamedTuple):
    """A part of the class, on the lesson at the address `slug`."""

    minutes: int
    slug: str
    do: str
    point: str


AIM = (
    "For students who know a mean and a variance. By the end they can say what a factor is, tell "
    "one from chance by its eigenvalue, and say what a wrong count costs."
)
BEFORE = (
    "Print a worksheet for each student. Open lesson 1 and press Present: Page Down, or a slide "
    "clicker, moves on. Take a guess from the room before each drag, and before each Reveal."
)
PLAN = (
    Step(
        4,
        "prices",
        "Set the shared news to 0 and draw again until the prices seem linked. Ask if they are.",
        "Compare returns, never prices.",
    ),
    Step(
        4,
        "matrix",
        "Ask how many kinds of news they see. Cut the days to 20, and ask again.",
        "A measured matrix is structure plus chance.",
    ),
    Step(
        5,
        "factor",
        "Let the room call out loadings until the residual is flat. Work the question together.",
        "Return = loading × factor + residual.",
    ),
    Step(
        7,
        "eigenvalue",
        "Turn the line through half a circle. Then give pairs three minutes for exercises 1 to 3.",
        "One factor makes one large eigenvalue.",
    ),
    Step(
        6,
        "noise",
        "Ask what unrelated series should give: all 1. Drag N/T up to 1. Set exercise 4.",
        "Chance alone makes eigenvalues well above 1.",
    ),
    Step(
        5,
        "spikes",
        "Weaken the factor slowly, with hands up while they can still see it. Set exercise 5.",
        "Count only what stands clear of the bulk.",
    ),
    Step(
        4,
        "memory",
        "Drag b up from 0, and count the bars that cross the old edge.",
        "The edge depends on the kind of noise.",
    ),
    Step(
        6,
        "fit",
        "A volunteer sets p, and another b. Show the answer, then play one new puzzle.",
        "The fit chooses the count and the noise together.",
    ),
    Step(
        6,
        "portfolio",
        "Vote on the best k. Walk from 0 to 50, and compare the two risks as you go.",
        "Extra factors promise less risk and deliver more.",
    ),
    Step(
        3,
        "through-time",
        "Slide through the years. Ask for the birth and the death before reading their dates.",
        "A count belongs to a period.",
    ),
)
AFTER = (
    "Homework is exercises 6 to 10, with the lessons that they name. For a second class, take "
    "lessons 7, 9, 11 and 12, with the dashboard started on real prices: 7 and 12 can use them."
)

# The address of the lesson that each follows, the exercise, and its solution.
EXERCISES = (
    (
        "prices",
        "A stock closes at 50, 52 and 49.40 on three days. What are its two returns?",
        "2/50 = +4%, and then −2.60/52 = −5%.",
    ),
    (
        "factor",
        "A stock has a loading of 1.5 on the market. Today the market rises 2% and the stock "
        "rises 1%. What is its residual? Was the stock's own news good or bad?",
        "The market's part is 1.5 × 2% = 3%, so the residual is −2%. The stock rose, but its "
        "own news was bad.",
    ),
    (
        "eigenvalue",
        "Among 50 stocks, every pair has a correlation of 0.4. Find the largest eigenvalue, "
        "1 + (N − 1) × 0.4. What share of the variance is it? What is each of the other 49?",
        "It is 20.6, which is 41% of the total of 50. The other 49 share the rest, so each is 0.6.",
    ),
    (
        "noise",
        "100 unrelated series have 400 rows. Find the edges of the bulk, (1 ± √(N/T))². An old "
        "rule takes every eigenvalue above 1 for a factor. Roughly how many would it find?",
        "N/T is a quarter, so the edges are 0.25 and 2.25. The rule finds about 45 factors, "
        "a little under half of the eigenvalues, where there are none.",
    ),
    (
        "spikes",
        "Another panel of 100 series and 400 rows has the largest eigenvalues 24.0, 5.1, 3.2, "
        "1.5 and 1.4. How many factors stand clear, and how much of the variance is theirs?",
        "3 are beyond the edge of 2.25. Together they explain 32.3 of 100, or 32%.",
    ),
    (
        "spikes",
        "With N/T = 0.5, where is the spike of a factor of strength s = 2? Use "
        "(1 + s)(1 + (N/T)/s), and compare it with the true eigenvalue, 1 + s.",
        "At 3.75, where the truth is 3. The sample overstates a factor, because the component "
        "also picks up the noise that happens to lie along it.",
    ),
    (
        "memory",
        "Memory multiplies the variance of the eigenvalues by (1 + b²)/(1 − b²). Work it out "
        "for b = 0.2, 0.6 and −0.6. What can the spectrum never tell you?",
        "1.08, 2.125 and 2.125. It cannot tell the sign of b, and it hardly notices a small b.",
    ),
    (
        "misreading",
        "Open lesson 11 and press Volatility. Write down the true b, b̂ and the measured "
        "lag-1. Which would you report as the memory of these series, and why?",
        "The true b is 0, b̂ is 0.52 and the measured lag-1 is 0.00. Report the lag-1: "
        "b̂ is only the width of the bulk, which shared volatility has widened.",
    ),
    (
        "holding-up",
        "A colleague says: “Twenty factors explain more of the variance than five, so twenty "
        "is the better model.” What is wrong, and what test would settle it?",
        "More factors always explain more of the days that they came from, even in pure "
        "noise. Find the factors on some days, and compare the R² on held-out days.",
    ),
    (
        "portfolio",
        "Open lesson 13, and write down the promised and the delivered risk with 0, 5 and "
        "50 factors. Which model would you choose from the promises alone? Which should you?",
        "With 0: 2.9% and 14.0%. With 5: 5.9% and 7.0%. With 50: 3.4% and 8.8%. The promises "
        "favour 0, which delivers the most risk. The true count, 5, delivers the least.",
    ),
)
