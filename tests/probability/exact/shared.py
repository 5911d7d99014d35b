import ldpath as ld

MM1 = ld.JSQ(arrival_rate=1, service_rates=[2])
PAIR = ld.JSQ(arrival_rate=1, service_rates=[1, 1])
DETOUR = ld.Problem(
    ld.JSQ(arrival_rate=1, service_rates=[1.2, 6]), ld.Event(start=[1, 1], point=[1.2, 1.2], time=1.4)
)


def exact(model, scale, tolerance=None, **event):
    return ld.probability(ld.Problem(model, ld.Event(**event)), scale, method="exact", tolerance=tolerance)


def tandem(arrival_rate, service_rates):
    queues = range(len(service_rates))
    return ld.Jackson(
        arrival_rates=[arrival_rate * (i == 0) for i in queues],
        service_rates=service_rates,
        routing=[[float(j == i + 1) for j in queues] for i in queues],
    )


def coin(chance, amount=1):
    return ld.Discrete(values=[0, amount], probabilities=[1 - chance, chance])


def other_queue_fills_first():
    return ld.Polling(servers=1, capacity=1, stay=[0.91, 0.82], arrivals=[coin(0.23), coin(0.7)])


def network(*transitions, modes=None):
    """Each transition is (rate, jump), then perhaps its condition, and then the modes that it sets."""
    keys = ("rate", "jump", "when", "set")
    tables = [{key: part for key, part in zip(keys, parts, strict=False) if part} for parts in transitions]
    queues = sorted({name for table in tables for name in table.get("jump", ())} - set(modes or ()))
    return ld.Network(queues=queues, transitions=tables, **({"modes": modes} if modes else {}))
