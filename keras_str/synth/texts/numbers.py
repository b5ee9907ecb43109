"""Numbers, amounts, dates and codes."""

import re
import string
from random import Random

MONTHS = """January February March April May June July August September October November
December""".split()
DAYS = "Mon Tue Wed Thu Fri Sat Sun".split()
CURRENCIES = (*"$$$€€€£££¥¥", "RM", "USD ", "EUR ", "CHF ", "R$", "Rs.", "kr ", "US$")
UNITS = """% % % ° °C °C °F kg g mg lb oz km m cm mm µm m² m³ km/h mph l ml L kWh W V mA Hz GB MB h
min s pcs x × ¢ € € kr zł Kč ½ ¼ ¾""".split()
# In a form, 9 is a digit, A a capital, X either, and H a hexadecimal digit.
PHONES = (
    "+9 999 999 9999|+99 99 9999 9999|+99 (0)99 999 99 99|(999) 999-9999|999-999-9999|999.999.9999|"
    "09-9999 9999|09 99 99 99 99|0999 999999|+99999999999|1-800-999-9999|0999/9999999"
).split("|")
CODES = (
    "AA99 AAA|AAA-9999|9AAA999|AA-999-AA|A-AA 9999|AA 99999|AAA 999|AA99AA9999|9999 AAA|A9A 9A9|"
    "AA9 9AA|AAA9999|AAAAA9999A|XXXXX-XXXXX-XXXXX|AA99 9999 9999 9999 9999 99|978-9-99-999999-9|"
    "9999 9999 9999 9999|**** **** **** 9999|AAA-9999-99999|AA/9999/999|(999999-A)|#99999|"
    "HH:HH:HH:HH:HH:HH|#HHHHHH|0xHHHH|AA 99_9|AA_999|9 999999 999999|99999-9999|A99999999"
).split("|")
# Those who issue codes mostly avoid I and O, which pass for digits.
CODE_LETTERS = re.sub("[IO]", "", string.ascii_uppercase) * 4 + "IO"
SLOTS = {
    "9": string.digits,
    "A": CODE_LETTERS,
    "X": CODE_LETTERS + string.digits * 8,
    "H": "0123456789ABCDEF",
}


def digits(rng: Random, count: int) -> str:
    """Some draw on few digits, since telling 100 from 1000 takes practice in counting."""
    few = rng.choice(("0", rng.choice(string.digits))) * 4 + rng.choice(string.digits)
    return "".join(rng.choices(few if rng.random() < 0.2 else string.digits, k=count))


def short_number(rng: Random) -> str:
    kind = rng.random()
    if kind < 0.6:
        return digits(rng, rng.choice((1, 1, 2, 2, 2, 3, 3, 4, 4, 5, 6, 8, 10)))
    if kind < 0.72:
        return str(rng.randint(1850, 2040))
    if kind < 0.85:
        groups = [digits(rng, rng.randint(2, 4)) for _ in range(rng.randint(2, 3))]
        groups[0] = rng.choice(("{}", "{}", "{}", "({})", "+{}")).format(groups[0])
        return rng.choice("--. ").join(groups)
    return str(rng.randint(1, 200)) + rng.choice(("%", "th", "km", "m", "kg", "A", "B", "pm", "+"))


def long_number(rng: Random) -> str:
    length, kind = rng.randint(4, 20), rng.random()
    if kind < 0.25:
        return digits(rng, rng.randint(1, 5)).zfill(min(length, 14))
    if kind < 0.45:
        runs = (rng.choice(string.digits) * rng.randint(1, 7) for _ in range(rng.randint(1, 4)))
        return "".join(runs)
    return digits(rng, length)


def decimal(rng: Random) -> str:
    thousands, point = rng.choices((("", "."), (",", "."), (".", ","), (" ", ",")), (4, 4, 2, 1))[0]
    whole = f"{int(10 ** rng.uniform(-0.4, rng.choice((2.5, 3, 6.5)))):,}".replace(",", thousands)
    fractions = (digits(rng, 2), "00", "99", digits(rng, rng.randint(1, 4)), "")
    fraction = rng.choices(fractions, (10, 2, 1, 4, 3))[0]
    return whole + point + fraction if fraction else whole


def amount(rng: Random) -> str:
    value, kind = decimal(rng), rng.random()
    if kind < 0.4:
        value = rng.choice(CURRENCIES) + value
    elif kind < 0.7:
        value += rng.choice(("", "", " ")) + rng.choice(UNITS)
    (form,) = rng.choices(("{}", "-{}", "+{}", "({})", "±{}", "{}-"), (30, 5, 3, 1, 1, 0.5))
    return form.format(value)


def date(rng: Random) -> str:
    day, month, year = rng.randint(1, 31), rng.randint(1, 12), rng.randint(1950, 2040)
    name = MONTHS[month - 1][: rng.choice((3, 3, 9))]
    mark = rng.choice("//.-")
    return rng.choice(
        (
            f"{day:02}{mark}{month:02}{mark}{year}",
            f"{day:02}{mark}{month:02}{mark}{year % 100:02}",
            f"{year}-{month:02}-{day:02}",
            f"{day}{mark}{month}{mark}{year}",
            f"{month:02}/{year % 100:02}",
            f"{name} {day}",
            f"{name} {day}, {year}",
            f"{day:02} {name} {year}",
            f"{rng.choice(DAYS)} {day:02}-{name[:3]}-{year % 100:02}",
            clock(rng),
        )
    )


def clock(rng: Random) -> str:
    time = f"{rng.randint(0, 23):0{rng.randint(1, 2)}}:{rng.randint(0, 59):02}"
    seconds = rng.choice(("", f":{rng.randint(0, 59):02}"))
    return time + seconds + rng.choice(("", "", "", "", " AM", " PM", "pm"))


def phone(rng: Random) -> str:
    return _filled(rng.choice(PHONES), rng)


def code(rng: Random) -> str:
    """Serial numbers, plates, postcodes and the like."""
    kind = rng.random()
    if kind < 0.45:
        return _filled(rng.choice(CODES), rng)
    if kind < 0.6:
        return _filled("X" * rng.randint(4, 18), rng)
    groups = (rng.choice("99AAX") * rng.randint(1, 5) for _ in range(rng.randint(2, 4)))
    return _filled(rng.choice(("", "", "-", "-", " ", "/", "_", ".")).join(groups), rng)


def readout(rng: Random) -> str:
    """What a meter, a scale or a clock shows."""
    kind, number = rng.random(), digits(rng, rng.randint(1, 8))
    if kind < 0.2:
        return clock(rng).rstrip(" APMpm")
    at = rng.randint(1, len(number))
    return "-" * (kind > 0.88) + f"{number[:at]}.{number[at:]}".rstrip(".")


def _filled(form: str, rng: Random) -> str:
    return re.sub("[9AXH]", lambda slot: rng.choice(SLOTS[slot[0]]), form)
