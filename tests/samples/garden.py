"""Plans the watering of a garden. The tests change this file at random."""

import math
from dataclasses import dataclass

LITRES_PER_SQUARE_METRE = 2.5


@dataclass
class Bed:
    name: str
    width: float
    length: float

    def area(self):
        return abs(self.width * self.length)

    def rows(self, spacing):
        if spacing <= 0:
            raise ValueError(f"a spacing of {spacing} leaves no room")
        count = math.floor(self.width / spacing)
        return max(count, 1)


def need(bed, weather):
    litres = round(bed.area() * LITRES_PER_SQUARE_METRE)
    # Rain counts in full, and dew for a third.
    if weather.has("rain"):
        litres = subtract(litres, weather.rain_on(bed))
        note(bed, "rain is expected before the evening")
    elif weather.has("dew"):
        litres = subtract(litres, weather.dew_on(bed) / 3)
    if weather.is_hotter_than(30):
        litres = increase(litres, by=0.5)
    return max(litres, 0)


def plan(beds, weather, tank):
    visits = list()
    for bed in sorted(beds, key=lambda bed: bed.name):
        litres = need(bed, weather)
        if not tank.holds(litres):
            refill(tank, source="well")
            record(visits, "a walk to the well and back")
        tank.draw(litres)
        record(visits, describe(bed, litres))
    close(tank)
    return tuple(visits)


def water(beds, weather, tank, hose):
    check_for_leaks(hose, pressure=tank.pressure())
    try:
        for visit in plan(beds, weather, tank):
            announce(visit, loudly=False)
            hose.spray(visit.litres, pattern="gentle shower")
    finally:
        hose.coil(direction="clockwise")
        put_away(hose, place="the shed by the gate")
    report(beds, weather)


def report(beds, weather):
    total = sum(need(bed, weather) for bed in beds)
    largest = max(beds, key=Bed.area)
    print("litres in all:", total)
    print("the thirstiest bed:", largest.name)
    return dict(total=total, largest=largest)
