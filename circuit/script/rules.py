"""The cells, wiring and inputs of a network in NumPy alone. A script holds the functions it needs.

They restate `circuit.cells`, `circuit.wiring` and `circuit.attention`. The writer calls them, and
uses one only where it gives the network's own numbers. It supplies the names in capitals.
"""

import zlib
from statistics import NormalDist
from typing import Any

import numpy as np

SEED = RECORDED = 0
P: dict[str, Any] = {}
POSITION = TIME = np.zeros(0)
REGION = FIELDS = np.zeros(0, dtype=int)
STIMULI: list[Any] = []
ATTENTION: list[Any] = []


def generator(*labels: Any) -> np.random.Generator:
    """Each purpose has a random stream of its own."""
    key = [zlib.crc32(x.encode()) if isinstance(x, str) else x for x in labels]
    return np.random.default_rng(np.random.SeedSequence(SEED, spawn_key=key))


def scores(name: str, count: int) -> np.ndarray:
    """Evenly spaced quantiles of the standard normal distribution, in random order."""
    ranks = generator("wiring", name).permutation(count)
    return np.array([NormalDist().inv_cdf((rank + 0.5) / count) for rank in ranks])


def sample(rng: Any, group: Any, size: int, inputs: int, order: Any = 0) -> Any:
    """Give target k so many inputs from group[k]. Sources are numbered group after group."""
    chosen = (rng.random((len(group), size)) + order).argsort(axis=1)[:, :inputs]
    return (group[:, None] * size + chosen).ravel(), np.arange(len(group)).repeat(inputs)


def directions() -> np.ndarray:
    return np.linspace(0, P["afferents.period"], P["afferents.directions"], endpoint=False)


def tuning(difference: Any, concentration: Any) -> Any:
    """A von Mises curve with a peak of 1."""
    return np.exp(concentration * (np.cos(2 * np.pi * difference / P["afferents.period"]) - 1))


def nearness(width: float) -> Any:
    """Between each two locations: a Gaussian of their distance, and 0 between regions."""
    gaussian = np.exp(-0.5 * ((POSITION[:, None] - POSITION) / max(width, 1e-9)) ** 2)
    return gaussian * (REGION[:, None] == REGION) if width else np.eye(len(REGION))


def ring() -> np.ndarray:
    """Each ring cell's place around its ring, if the fields have rings. They follow the units."""
    return np.tile(np.arange(P.get("ring.count", 0)), len(FIELDS))


def unit_field() -> Any:
    in_rings = np.arange(len(FIELDS)).repeat(P.get("ring.count", 0))
    return np.r_[np.arange(RECORDED).repeat(P["units.count"]), in_rings]


def unit_scores(name: str) -> Any:
    return np.r_[scores(name, RECORDED * P["units.count"]), 0 * ring()]


def diversity(name: str) -> Any:
    """How each unit differs from the typical one."""
    return P[f"diversity.{name}"] * unit_scores(name)


def unit_capacitance() -> Any:
    return P["units.capacitance"] * np.exp(diversity("capacitance"))


def unit_bias() -> Any:
    return P["units.bias"] + diversity("bias")


def unit_direction() -> Any:
    column = np.tile(np.arange(P["units.count"]) % P["units.columns"], RECORDED)
    turns = np.r_[column / P["units.columns"], ring() / P.get("ring.count", 1)]
    return turns * P["afferents.period"] + diversity("direction")


def unit_inhibition() -> Any:
    """The factor on each unit's inhibitory weights."""
    rank = np.array([NormalDist().cdf(z) for z in unit_scores("inhibition")])
    taper = rank / np.maximum(rank, P["diversity.uninhibited"])
    return P["inhibition.scale"] * np.exp(diversity("inhibition")) * taper


def reached(k: int) -> Any:
    """The units whose field has a k-th location, and that location, counted from 0."""
    location = FIELDS[unit_field(), k - 1] - 1
    return np.flatnonzero(location >= 0), location[location >= 0]


def place(pool: str) -> np.ndarray:
    """Each interneuron's location, from 0. The lateral ones are "pools", the others "local"."""
    return np.arange(len(REGION)).repeat(P[f"{pool}.size"])


def pool_bias(pool: str) -> Any:
    own = scores("pool bias" if pool == "pools" else "local bias", P[f"{pool}.size"])
    return P[f"{pool}.bias"] + P[f"{pool}.bias_spread"] * np.tile(own, len(REGION))


def classes() -> list[int]:
    """Afferents for each direction and location: the units', then any for interneurons alone."""
    if not P.get("afferents.for_pools"):
        return [P["afferents.per_direction"]]
    own = max(P["afferents.for_pools"], P["pools.inputs_per_direction"])
    return [P["afferents.per_direction"], own]


def channel() -> Any:
    """Each afferent's column in the table of rates: by speed band, location and direction."""
    (size, *own), bands = classes(), P["afferents.speed_bands"]
    each = np.arange(len(REGION) * len(directions()))
    banded = each[:, None] + len(each) * (np.arange(size) * bands // size)
    return np.r_[banded.ravel(), (each + len(each) * bands).repeat(sum(own))]


def from_afferents(rng: Any, location: Any, inputs: int, which: int) -> Any:
    """So many inputs from each direction. Gives pre, post, and the afferent's direction."""
    count = len(directions())
    group = (location[:, None] * count + np.arange(count)).ravel()
    pre, slot = sample(rng, group, classes()[which], inputs)
    first = sum(classes()[:which]) * len(REGION) * count
    return first + pre, slot // count, directions()[slot % count]


def from_lateral(rng: Any, pool: Any, inputs: int) -> Any:
    """So many inputs from a lateral pool: evenly by direction, if its cells are tuned."""
    order = np.zeros((len(pool), P["pools.size"]))
    for first in range(len(directions()) if P["pools.concentration"] else 0):
        alike = order[:, first :: len(directions())]
        alike[:] = rng.random(alike.shape).argsort(axis=1)
    return sample(rng, pool, P["pools.size"], inputs, order)


def excitation(k: int) -> Any:
    """From the afferents of the k-th location of a field, tuned to each unit's direction."""
    (units, location), rng = reached(k), generator("wiring", "excitation", k)
    pre, slot, direction = from_afferents(rng, location, P["excitation.inputs_per_direction"], 0)
    post, sharpness = units[slot], P["excitation.concentration"] * np.exp(diversity("tuning"))
    share = tuning(direction - unit_direction()[post], sharpness[post])
    imbalance = P["diversity.location"] * unit_scores(f"location{k}")
    total = P["excitation.weight"] * np.exp(diversity("excitation") + imbalance)
    return pre, post, total[post] * share / np.bincount(post, share)[post]


def inhibition(k: int) -> Any:
    """From the lateral pools, onto the units' input from the k-th location of their field."""
    (units, location), near, parts = reached(k), nearness(P["inhibition.width"]), []
    for pool in range(len(REGION)):
        rng, own = generator("wiring", "inhibition", k, pool + 1), location == pool
        for kind, chosen in (("own", own), ("cross", ~own & (REGION[location] == REGION[pool]))):
            inputs = P[f"inhibition.{kind}_inputs"]
            pre, slot = from_lateral(rng, np.full(chosen.sum(), pool), inputs)
            total = P[f"inhibition.{kind}_weight"] * near[pool, location[chosen][slot]]
            parts.append((pre, units[chosen][slot], total / max(inputs, 1)))
    pre, post, weight = map(np.concatenate, zip(*parts, strict=True))
    if P["pools.concentration"]:  # Weaker from cells that prefer the unit's null direction.
        theirs = directions()[pre % P["pools.size"] % len(directions())]
        alike = np.cos(np.pi * (theirs - unit_direction()[post]) / P["afferents.period"]) ** 2
        null = np.maximum(P["inhibition.null_weight"] + diversity("null_weight"), 0)[post]
        weight = weight * (null + (1 - null) * alike)
    return pre, post, weight * unit_inhibition()[post]


def local_inhibition(k: int) -> Any:
    """From the local pool of the k-th location of each unit's field."""
    (units, location), inputs = reached(k), P["inhibition.local_inputs"]
    pre, slot = sample(generator("wiring", "local shunt", k), location, P["local.size"], inputs)
    return pre, units[slot], P["inhibition.local_weight"] * unit_inhibition()[units[slot]] / inputs


def pool_drive(pool: str, rng: Any = None) -> Any:
    """From the afferents to the interneurons of their own location."""
    rng, inputs = rng or generator("wiring", pool), P[f"{pool}.inputs_per_direction"]
    pre, post, direction = from_afferents(rng, place(pool), inputs, len(classes()) - 1)
    preferred = directions()[post % P[f"{pool}.size"] % len(directions())]
    share = tuning(direction - preferred, P.get(f"{pool}.concentration", 0))
    return pre, post, P[f"{pool}.weight"] * share / np.bincount(post, share)[post]


def mutual_inhibition() -> Any:
    """Between the lateral pools of a region."""
    pool_drive("pools", rng := generator("wiring", "pools"))  # These draws follow the drive's.
    others = (REGION[:, None] == REGION) & ~np.eye(len(REGION), dtype=bool)
    target, other = np.nonzero(others[place("pools")])
    pre, slot = from_lateral(rng, other, P["mutual.inputs"])
    near = nearness(P["inhibition.width"])[place("pools")[target], other]
    return pre, target[slot], P["mutual.weight"] * near[slot] / P["mutual.inputs"]


def shared_drive() -> Any:
    """From the afferents of a region's other locations to the lateral interneurons."""
    others = (REGION[:, None] == REGION) & ~np.eye(len(REGION), dtype=bool)
    (target, other), rng = np.nonzero(others[place("pools")]), generator("wiring", "shared pools")
    pre, slot, direction = from_afferents(rng, other, P["pools.other_inputs"], len(classes()) - 1)
    preferred = directions()[target[slot] % P["pools.size"] % len(directions())]
    share = tuning(direction - preferred, P["pools.concentration"])
    near = nearness(P["inhibition.width"])[place("pools")[target], other][slot]
    total = P["pools.weight"] * P["pools.sharing"] * near
    return pre, target[slot], total * share / np.bincount(slot, share)[slot]


def disinhibition() -> Any:
    """From each lateral pool to the local pool of its own location."""
    pool_drive("local", rng := generator("wiring", "local"))  # These draws follow the drive's.
    pre, post = from_lateral(rng, place("local"), P["local.lateral_inputs"])
    return pre, post, np.full(len(pre), P["local.lateral_weight"] / P["local.lateral_inputs"])


def feedback(target: str, variable: str, inputs: int) -> Any:
    """From the units of a field onto them or its interneurons, with weights that sum to 1."""
    field_of = np.full(len(REGION) + 1, -1)
    field_of[FIELDS] = np.arange(len(FIELDS))[:, None]
    field = unit_field() if target == "units" else field_of[place(target) + 1]
    rng = generator("wiring", "feedback", target, variable)
    pre, slot = sample(rng, field[field >= 0], P["units.count"], inputs)
    return pre, np.flatnonzero(field >= 0)[slot], np.full(len(pre), 1 / inputs)


def favoured() -> Any:
    """The location, from 1, that each unit favours. A ring's cells take turns; 0 is none."""
    own = FIELDS[unit_field()[-len(ring()) :]]
    turns = own[np.arange(len(own)), ring() % (own > 0).sum(axis=1)]
    return np.r_[np.zeros(RECORDED * P["units.count"], int), turns]


def ring_excitation(k: int) -> Any:
    """`excitation`, but weaker onto the ring's cells that favour another location."""
    pre, post, weight = excitation(k)
    own = (favoured()[post] == 0) | (favoured()[post] == FIELDS[unit_field()[post], k - 1])
    return pre, post, weight * np.where(own, 1, P["ring.sharing"])


def from_ring(target: str) -> Any:
    """An input from each of so many equal arcs of a field's ring, with weights that sum to 1."""
    size, inputs, field, own = P["ring.count"], P["ring.inputs"], unit_field(), unit_direction()
    sharpness = P["ring.concentration"]
    if target == "pools":
        field = np.array([(k + 1 == FIELDS).any(axis=1).argmax() for k in place(target)])
        own = directions()[np.arange(len(field)) % P["pools.size"] % len(directions())]
        sharpness *= bool(P["pools.concentration"])
    arcs, post = np.arange(inputs + 1) * size // inputs, np.arange(len(field)).repeat(inputs)
    chosen = generator("wiring", "ring", target).integers(arcs[:-1], arcs[1:], (len(field), inputs))
    pre = RECORDED * P["units.count"] + size * field[post] + chosen.ravel()
    share = tuning(unit_direction()[pre] - own[post], sharpness)
    if target == "pools":
        share *= np.where(favoured()[pre] == place(target)[post] + 1, 1, P.get("ring.sharing", 1))
    return pre, post, share / np.bincount(post, share)[post]


def among_pools() -> Any:
    """From every lateral pool of a region, a cell's own included. It is tuned like the ring."""
    target, pool = np.nonzero((REGION[:, None] == REGION)[place("pools")])
    pre, slot = from_lateral(generator("wiring", "own", "among pools"), pool, P["mutual.inputs"])
    own = directions()[np.arange(len(place("pools"))) % P["pools.size"] % len(directions())]
    sharpness = P["ring.concentration"] * bool(P["pools.concentration"])
    share = tuning(own[pre] - own[target[slot]], sharpness)
    near = nearness(P["inhibition.width"])[place("pools")[target], pool][slot]
    return pre, target[slot], P["mutual.weight"] * near * share / np.bincount(slot, share)[slot]


def boost(site: str, of_baseline: bool = False) -> Any:
    """The gain of attention at one site, less 1, as times by locations by directions."""
    held = np.zeros((len(TIME), len(REGION), len(directions())))
    for cue in ATTENTION:
        share = cue.site == site if cue.site else P[f"attention.{site}"]
        during = (cue.onset < TIME) & (cue.offset > TIME) & (cue.baseline or not of_baseline)
        spot = nearness(cue.width)[cue.location - 1, :, None] if cue.location else 1
        if cue.feature is not None:
            spot = spot * tuning(directions() - cue.feature, P["attention.concentration"])
        held[during] = np.maximum(held[during], share * cue.strength * spot)
    return (P["attention.gain"] - 1) * held


def columns(values: Any, tuned: bool) -> Any:
    """A column for each place's mean over directions; if tuned, then one for each direction."""
    return np.hstack([values.mean(axis=2), *[values.reshape(len(TIME), -1)] * tuned])


def feature_column(cells: str) -> Any:
    """Each cell's column among those: that of its place, and of the nearest direction."""
    count = len(directions())
    if cells == "pools":
        return (
            len(REGION)
            + place(cells) * count
            + np.arange(len(place(cells))) % P["pools.size"] % count
        )
    nearest = np.rint(unit_direction() * count / P["afferents.period"]).astype(int)
    return len(FIELDS) + unit_field() * count + nearest % count


def field_boost(site: str, tuned: bool = False) -> Any:
    """A field is as much attended as the most attended of its locations."""
    each = boost(site)[:, FIELDS - 1] * (FIELDS > 0)[..., None]
    return columns(each.max(axis=2) if P["attention.gain"] >= 1 else each.min(axis=2), tuned)


def fluctuation(label: str, columns: int) -> Any:
    """Noise that cells share: an Ornstein-Uhlenbeck process of SD 1 in each column."""
    noise = generator("shared noise", label, 0).standard_normal((len(TIME), columns))
    memory = np.exp(-0.001 / P["shared_noise.tau"])
    for row in range(1, len(noise)):
        noise[row] = memory * noise[row - 1] + np.sqrt(1 - memory**2) * noise[row]
    return noise


def field_current(tuned: bool = False) -> Any:
    shared = P["shared_noise.units"] * fluctuation("current", len(FIELDS))
    shared = columns(shared[..., None].repeat(len(directions()), axis=2), tuned)
    return P["attention.current"] * field_boost("additive", tuned) + shared


def pool_boost(kind: str, tuned: bool = False) -> Any:
    """Attention scales the gain of the lateral pools. Shared noise scales that of both kinds."""
    spread, region = P[f"shared_noise.{kind}"], np.unique(REGION, return_inverse=True)[1]
    noise = np.exp(spread * fluctuation("gain", int(region.max()) + 1) - spread**2 / 2)
    return columns((1 + boost("pools") * (kind == "lateral")) * noise[:, region, None] - 1, tuned)


def afferent_rates() -> Any:
    """Times by channels. An afferent responds to the stimuli at its own location alone."""
    bands, rise = P["afferents.speed_bands"], P["afferents.rise"]
    curves = ["contrast"] * bands + ["pool"] * (len(classes()) - 1)
    rates = np.zeros((len(TIME), len(curves), len(REGION), len(directions())))
    for s in STIMULI:
        t, length = np.maximum(TIME - s.onset - P["afferents.latency"], 0), s.offset - s.onset
        course = -np.expm1(-np.minimum(t, length) / rise) * np.exp(-(t - length).clip(0) / rise)
        course *= 1 + P["afferents.transient"] * np.exp(-t / P["afferents.transient_tau"])
        course *= t < length + 8 * rise
        phase = np.abs(np.sin(2 * np.pi * s.flicker * t)) if s.flicker else np.ones(len(t))
        contrast = s.contrast * np.outer(phase, nearness(s.width)[s.location - 1])
        tuned = tuning(directions() - (s.direction or 0), P["afferents.concentration"])
        tuned = tuned if s.direction is not None else np.full(len(tuned), tuned.mean())
        octaves = (np.arange(bands) - (bands - 1) / 2) * P["afferents.speed_spacing"]
        apart = (octaves - [[np.log2(s.speed) * (bands > 1)], [0]]) / P["afferents.speed_width"]
        now, usual = np.exp(-0.5 * apart**2)
        for k, (curve, speed) in enumerate(zip(curves, [*now / usual.mean(), 1], strict=False)):
            scale, shape = P[f"afferents.{curve}_scale"], P[f"afferents.{curve}_shape"]
            level = np.expm1(-((contrast / scale) ** shape)) / np.expm1(-((1 / scale) ** shape))
            rates[:, k] += speed * (course[:, None] * level)[..., None] * tuned
    rates = P["afferents.spontaneous"] + P["afferents.driven"] * rates
    rates *= 1 + boost("afferents")[:, None]
    rates += P["attention.baseline"] * boost("afferents", of_baseline=True)[:, None]
    return rates.clip(0).reshape(len(TIME), -1)
