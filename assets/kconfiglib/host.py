"""Serves a Kconfig tree's Python functions to yconfig, as Kconfiglib would call them.

Each line of standard input is a JSON call, and gets a line of JSON in reply. The tree's code, and any program that
it runs, gets neither of those streams: it reads nothing, and all that it prints goes to standard error.
"""

import functools
import importlib
import json
import os
import sys
import traceback
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any


def outcome(work: Callable[[], str]) -> dict[str, str]:
    """The result of the work, or its exception."""
    try:
        return {"value": work()}
    except (Exception, SystemExit) as error:  # noqa: BLE001 - any fault of the tree's code is yconfig's to report
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return {"error": f"{type(error).__name__}: {error} ({frame.filename}:{frame.lineno})"}


def main(mark: str, module: str, folder: str) -> None:
    requests = os.fdopen(os.dup(0), encoding="utf-8")
    replies = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # Unlike standard output, this stream can print any character in any locale.
    sys.stdout = sys.stderr

    functions: dict[str, Any] = {}
    kconfig = SimpleNamespace(
        filename=None,
        linenr=None,
        srctree=os.environ.get("srctree", ""),
        config_prefix=os.environ.get("CONFIG_", "CONFIG_"),
    )

    def load() -> str:
        sys.path[0] = folder
        functions.update(importlib.import_module(module).functions)
        return " ".join(functions)

    def call(line: str) -> str:
        name, arguments, kconfig.filename, kconfig.linenr = json.loads(line)
        function, least, most = functions[name]
        if len(arguments) < least or (most is not None and len(arguments) > most):
            raise TypeError(f"it cannot take {len(arguments)} arguments")
        return str(function(kconfig, name, *arguments))

    def reply(work: Callable[[], str]) -> None:
        # What a launcher has printed may lack its line break.
        replies.write(f"\n{mark}{json.dumps(outcome(work))}\n")
        replies.flush()

    reply(load)
    for line in requests:
        reply(functools.partial(call, line))


main(*sys.argv[1:])
