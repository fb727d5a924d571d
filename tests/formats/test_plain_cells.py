"""The short cut for plain numbers reads every table as the general way does."""

import random

from emulator import InputError
from emulator._formats.tables import delimited, table
from tests.support.data import write

PLAIN = ["0", "12", "-3", "0.5", "1.023", "007", "010011"]
OTHERS = ["1,5", "1,023", "1e3", "0x1f", "5%", "", "+2", "1.", "1_0", "\u0663", "9" * 400]


def reading(path):
    try:
        columns = delimited.read_table(path).columns
        return [(each.is_numeric, each.unit, each.values.tolist()) for each in columns]
    except InputError as error:
        return str(error)


def test_the_short_cut_changes_no_value_and_no_error(monkeypatch):
    generator, paths = random.Random(0), []
    for index in range(300):
        cells = generator.sample(PLAIN, generator.randint(1, 3)) * 3 + generator.sample(OTHERS, 1)
        separator = generator.choice(",; \t")
        rows = (separator.join(generator.choices(cells, k=2)) for _ in range(3))
        paths.append(write(f"{index}.csv", "\n".join(rows)))
    quick = [*map(reading, paths)]
    for module in (delimited, table):
        monkeypatch.setattr(module, "are_plain", lambda _: False)
    assert quick == [*map(reading, paths)]
    assert {type(each) for each in quick} == {list, str}
