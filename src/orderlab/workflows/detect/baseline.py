"""The detector to beat."""

from orderlab.engine.detector import Detector, Message
from orderlab.params import Duration, Params, Positive, param


class LargeCancelParams(Params):
    size: Positive = param(5.0, "Least size of a suspect order, against the mean order so far")
    within: Duration = param("10s", "Longest life of a suspect order")


class LargeCancel(Detector):
    """Alerts when a large order is cancelled soon after it came, without having traded."""

    kind = "large_cancel"
    Params = LargeCancelParams

    def __init__(self, params: LargeCancelParams) -> None:
        self.size, self.within = params.size, params.within
        self.orders = self.volume = 0
        self.large: dict[int | None, int] = {}  # when each came

    def on_message(self, message: Message) -> None:
        if message.kind == "add":
            self.orders += 1
            self.volume += message.qty
            if message.qty * self.orders >= self.size * self.volume:
                self.large[message.order_id] = message.time
            return
        came = self.large.pop(message.order_id, None)
        if came is not None and message.kind == "cancel" and message.time - came <= self.within:
            self.alert()
