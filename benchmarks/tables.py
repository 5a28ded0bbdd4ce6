"""CPU time and peak memory of our table reader and of pandas, on a long one-minute log.

python benchmarks/tables.py [--years 4]

Each reader gives the stamps as text and two columns as numbers. Besides the narrow log of
station.py there is one with 20 more columns, as loggers write them.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from station import write_log

from common import measure

_START = """
import sys, pandas as pd
from terrain_sun.tables.read import read_table
path, wanted = sys.argv[1], ["SolRad_Avg", "SolRad_Diffused_Avg"]
how = {"skiprows": [0, 2, 3], "keep_default_na": False, "na_values": ["NAN"]}
"""
READERS = {
    "imports alone": "",
    "read_table": """
table = read_table(path)
found = [table.text("TIMESTAMP"), *map(table.numbers, wanted)]
""",
    "pandas, cells as typed": """
table = pd.read_csv(path, dtype=object, **how)
found = [table.TIMESTAMP.to_numpy(), *(table[name].to_numpy(float) for name in wanted)]
""",
    "pandas, guessing types": """
table = pd.read_csv(path, **how)
found = [table.TIMESTAMP.to_numpy(), *(table[name].to_numpy(float) for name in wanted)]
""",
    "pandas, a pass a column": """
found = [pd.read_csv(path, usecols=[n], **how)[n].to_numpy() for n in ["TIMESTAMP", *wanted]]
""",
}


def widen(narrow: Path, wide: Path) -> None:
    with narrow.open() as lines, wide.open("w") as file:
        file.write(next(lines))
        for extra in ([f"Sensor{k}" for k in range(20)], ["mV"] * 20, ["Avg"] * 20):
            file.write(",".join([next(lines).rstrip(), *extra]) + "\n")
        readings = [
            ",".join(f"{row * (k + 7) % 9973 / 10:.1f}" for k in range(20)) for row in range(9973)
        ]
        for row, line in enumerate(lines):
            file.write(f"{line.rstrip()},{readings[row % len(readings)]}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=4)
    with tempfile.TemporaryDirectory() as folder:
        narrow, wide = Path(folder, "narrow.dat"), Path(folder, "wide.dat")
        rows = write_log(narrow, parser.parse_args().years)
        widen(narrow, wide)
        for log in (narrow, wide):
            print(f"{log.name}: {rows} rows, {log.stat().st_size / 1e6:.0f} MB")
            for name, code in READERS.items():
                print(f"  {name}: {measure(sys.executable, '-c', _START + code, log)}", flush=True)


if __name__ == "__main__":
    main()
