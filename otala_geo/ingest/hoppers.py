"""What a hopper holds: litres of a liquid, or as much dry product as its weight and volume allow."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.units import KG_L_PER_LB_FT3, KG_PER_POUND, LITRES_PER_CUBIC_FOOT
from otala_geo.ingest.files.tables.values import Quantity
from otala_geo.ingest.findings import Findings, listed, quoted
from otala_geo.ingest.products import DENSITY, FOR_DRY_PRODUCT, Products
from otala_geo.settings import Settings

_VOLUME = Quantity("hopper_l", clues=("hopper",), lowest=0.5, highest=100_000)
LIQUID_HOPPER = replace(_VOLUME, required=True, remedies={"a mass": FOR_DRY_PRODUCT})
DRY_HOPPER = (
    Quantity("hopper_kg", clues=("hopper", "payload"), lowest=0.5, highest=100_000),
    replace(_VOLUME, units={"hopper_ft3": LITRES_PER_CUBIC_FOOT, "hopper_m3": 1000}),
)


def with_dry_loads(
    fleet: Sequence[Aircraft],
    used: Collection[str],
    products: Products | None,
    settings: Settings,
    findings: Findings,
) -> tuple[Aircraft, ...]:
    """The fleet, with the kilograms that a load may weigh as its `hopper_l`. `used` names the job's products.

    A type comes with its volume as `hopper_l`, and its `hopper_kg`. One that is not given is infinite.
    """
    densities = _densities_kg_l(used, products, settings, findings)
    lightest = min(densities.values(), default=math.inf)
    unknown = [quoted(name) for name, density in densities.items() if math.isinf(density)]
    density = f"--density, or {DENSITY.name} in --products"
    density += f" for {listed(unknown)}" if products and unknown else ""
    if unknown and (bulky := [a.id for a in fleet if math.isinf(a.hopper_kg)]):
        findings.faults.append(
            f"The rate is in {settings.rate_unit}, but the fleet gives only a volume for the hopper of "
            f"{listed(bulky)}, and litres are not kilograms. Give it a hopper_kg or hopper_lb. "
            f"Or give {density}."
        )
    elif unknown and (unchecked := [a.id for a in fleet if math.isfinite(a.hopper_l)]):
        findings.note(f"Loads may not fit the volume of the hopper of {listed(unchecked)}. Give {density}.")
    elif settings.density and not any(math.isfinite(a.hopper_l) for a in fleet):
        findings.note("--density had no effect, as the fleet gives no hopper_l.")
    loaded = [_holding(aircraft, min(aircraft.hopper_kg, aircraft.hopper_l * lightest)) for aircraft in fleet]
    size, symbol = (KG_PER_POUND, "lb") if settings.units == "us" else (1, "kg")
    pairs = list(zip(fleet, loaded, strict=True))
    full = [
        f"{a.id} to {own.hopper_l / size:,.1f} {symbol}" for a, own in pairs if own.hopper_l < a.hopper_kg
    ]
    if full:
        several = len(set(densities.values())) > 1
        findings.note(
            f"The hopper's volume limits the load of {listed(full)}."
            + " That is of the lightest product, and holds for all: plan the others apart for heavier loads."
            * several
        )
    if not unknown and (unweighed := [a.id for a in fleet if math.isinf(a.hopper_kg)]):
        findings.note(f"No hopper_kg is given for {listed(unweighed)}. Check that it can lift a full hopper.")
    return tuple(loaded)


def _densities_kg_l(
    used: Collection[str], products: Products | None, settings: Settings, findings: Findings
) -> dict[str, float]:
    """By product; infinite where it is not known."""
    factor, symbol = (KG_L_PER_LB_FT3, "lb/ft3") if settings.rate_unit == "lb/ac" else (1, "kg/L")
    given = (settings.density or math.inf) * factor
    if settings.density and not DENSITY.lowest <= given <= DENSITY.highest:
        findings.faults.append(
            f"--density is {settings.density:g}, but with --rate-unit {settings.rate_unit} it must be from "
            f"{DENSITY.lowest / factor:.3g} to {DENSITY.highest / factor:.3g} {symbol}. "
            "Is it in another unit?"
        )
    found = {name: products and products.find(name) for name in used}
    return {name: (own and own.density_kg_l) or given for name, own in found.items()}


def _holding(aircraft: Aircraft, load_kg: float) -> Aircraft:
    """A hopper that is full before it has its weight takes that much less power."""
    share = load_kg / aircraft.hopper_kg if math.isfinite(aircraft.hopper_kg) else 1
    power_kw = aircraft.power_full_kw - (1 - share) * (aircraft.power_full_kw - aircraft.power_empty_kw)
    return replace(aircraft, hopper_l=load_kg, hopper_kg=load_kg, power_full_kw=power_kw)
