# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs a script's test_ functions, and prints TAP."""
import textwrap
import traceback
from typing import Any


class Skip(Exception):
    pass


def run_tests(suite: str, names: dict[str, Any]) -> bool:
    failed = False
    for name, test in [(name[5:], test) for name, test in names.items() if name.startswith("test_")]:
        try:
            test()
            print(f"ok - {suite}: {name}", flush=True)
        except Skip as reason:
            print(f"ok - {suite}: {name} # SKIP {reason}")
        except Exception:
            failed = True
            print(f"not ok - {suite}: {name}\n{textwrap.indent(traceback.format_exc(), '# ')}")
    return failed
