"""Whether each of a run's safeguards did anything."""

from orderlab.engine.safeguard import Safeguard, has_acted
from orderlab.engine.world import World
from orderlab.params import Metric

ACTED = ".ever_acted"
ACTED_METRIC = Metric("1 if the rule refused, delayed, charged, removed or halted anything")


def activity(world: World) -> dict[str, int]:
    rules = (each for each in world.observers.values() if isinstance(each, Safeguard))
    return {rule.name + ACTED: int(has_acted(rule)) for rule in rules}


def never_acted(metric: str, where: str = "") -> str:
    return (
        f"The rule {metric.removesuffix(ACTED)} never acted{where}: it refused, delayed, charged, "
        "removed and halted nothing. If it should have, check its units: 2% is 0.02, not 2."
    )
