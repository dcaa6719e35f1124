"""Serves a Kconfig tree's Python functions to yconfig, as Kconfiglib would call them.

Each line of standard input is a JSON call, and gets a line of JSON in reply.
"""

import contextlib
import functools
import importlib
import io
import json
import os
import sys
import traceback
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any


def reply(work: Callable[[], Any]) -> None:
    """Sends the result of the work, or its exception, with whatever it printed."""
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            message = {"value": work(), "printed": printed.getvalue()}
    except (Exception, SystemExit) as error:  # noqa: BLE001 - any fault of the tree's code is yconfig's to report
        frame = traceback.extract_tb(error.__traceback__)[-1]
        message = {"error": f"{type(error).__name__}: {error} ({frame.filename}:{frame.lineno})"}
    print(json.dumps(message), flush=True)


def main(module: str, folder: str) -> None:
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

    reply(load)
    for line in sys.stdin:
        reply(functools.partial(call, line))


main(*sys.argv[1:])
