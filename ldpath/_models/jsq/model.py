"""Join the shortest queue: the keys of the model."""

from typing import Annotated, ClassVar

from pydantic import Field

from ..._base.errors import ProblemError
from ..._base.spec import NonNegative, NonNegatives, Positives, require_length
from ..model import Model
from ..servers import Servers

MAX_QUEUES = 1000


class JSQ(Model):
    """Poisson arrivals join the queue with the least length over weight; a tie goes to the lowest index.

    A queue's length counts the customers in service. The model is that of A. Ridder and A. Shwartz, "Large
    deviations without principle: Join the shortest queue".

    Args:
        arrival_rate: The rate of the stream that joins the shortest queue.
        service_rates: For each queue, the rate of one of its exponential servers.
        weights: Lengths are compared over these. By default they are all 1.
        dedicated_rates: The rate of each queue's own Poisson stream. By default there are none.
        servers: How many servers each queue has, as one number or a list. By default 1.

    Example:
        >>> model = ld.JSQ(arrival_rate=4, service_rates=[1, 1], servers=[2, 3])
        >>> round(ld.solve(ld.Problem(model, ld.Event(buffer=1))).exponent, 6)
        0.446287
    """

    kind: ClassVar[str] = "jsq"

    arrival_rate: NonNegative = Field(description="the rate of the stream that joins the shortest queue")
    service_rates: Annotated[Positives, Field(min_length=1, max_length=MAX_QUEUES)] = Field(
        description="each server's rate"
    )
    weights: Positives | None = Field(None, description="lengths are compared over these; default 1")
    dedicated_rates: NonNegatives | None = Field(None, description="each queue's own Poisson stream")
    servers: Servers | None = Field(None, description="the servers at each queue; default 1")

    def _check(self) -> None:
        for key in ("weights", "dedicated_rates", "servers"):
            if isinstance(values := getattr(self, key), tuple):
                require_length(key, values, len(self.service_rates))
        if not self.arrival_rate and not any(self.dedicated_rates or ()):
            raise ProblemError("leaves the system with no arrivals; make it positive", "arrival_rate", 0)
