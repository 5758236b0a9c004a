"""Our likely explanation of each finding that fails. A report shows one only if it does."""

_FOOLED = (
    "The spoofer raises the mid by one to three ticks. But surplus values a fill as its trader "
    "did, error included, so the others' loss shows only in final wealth."
)
BY_WEALTH = {
    "L15": "The spoofer's bid is probably hit when the value has fallen. The value then reverts, "
    "so what it bought too dearly at the time is worth more at the end.",
    "L16": "The others' wealth falls in all four cells, but in one by too little to tell from 0.",
    "L17": "Total wealth falls clearly in five of the eight cells, but volume rises in six.",
}
_ALL_LEARN = (
    "In one cell of the call market everyone turns to learning, and then almost nobody hits the "
    "spoofer's bid."
)
_SMALL_ORDER = (
    "Twenty units are little beside the flow of 180 traders, so the order is soon gone, shown or "
    "not."
)

REASONS = {
    "L4": "Only S1 and S2 are played, but S2 nearly alone. Which one wins turns on the scale.",
    "L8": "The scatter is ordered as claimed. But S2 has nearly all the weight with any number of "
    "traders, so more of them cannot add to it.",
    "L10": "The thesis's weights sum to 1 in two strategies, which makes the determinant 0. Ours "
    "move among more, and include the noise of a solver that sees one step at a time.",
    "L11": "Learners here see orders only after their clear. Truthful traders do about as well.",
    "L12": "Spoofing dies out in the call market as claimed, but it is marginal in the continuous "
    "one, and in one cell everyone learns.",
    "L13": "It holds in three cells. With 200 traders and a volatile value, the CDA leads.",
    "L14": f"It holds in three cells. {_ALL_LEARN}",
    "L15": "The spoofer loses in all four cells, and the others clearly gain in three.",
    "L16": _FOOLED,
    "L17": _FOOLED,
    "L18": "A call market's mid is older, so it follows a quickly moving value less well.",
    "L20": "The spoofer does lose more. But the equilibrium moves too, and efficiency with it.",
    "L21": _SMALL_ORDER,
    "L23": _SMALL_ORDER,
    "L24": _SMALL_ORDER,
    "L25": _SMALL_ORDER,
    "L27": "Traders who adapt recover in the CDA most of what a call adds for truthful ones.",
    "L30": "With 25 traders the gap is about 0.07, and its interval passes the margin. A few runs "
    "lock, as the price never seems stable again.",
    "L31": "Clearing by cumulative volume softens the order a little more than the EVACM does.",
    "L32": "Every order holds but that of volume: truthful traders trade most in the CDA.",
}
