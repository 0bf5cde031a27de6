"""The core, built for 64-bit ARM and run in an emulator, gives the same bits as it does here."""

import struct
import subprocess
import sys
from pathlib import Path

from support import needs, sentences

from headway import _core
from headway.models.model import Model

ROOT = Path(__file__).parents[2]
COMPILER, EMULATOR = "aarch64-linux-gnu-g++", "qemu-aarch64"
# Those that parsing needs.
FOLDERS = [
    "support",
    "unification",
    "grammar",
    "semantics",
    "learning",
    "lexical",
    "approx",
    "supertag",
    "guide",
    "pipeline",
]


def built(folder):
    header = folder / "headway/store/layout.h"
    subprocess.run([sys.executable, "-P", ROOT / "headway/store/cpp_header.py", header], check=True)
    sources = [p for name in FOLDERS for p in sorted((ROOT / "headway" / name).rglob("*.cpp"))]
    sources = [p for p in sources if not p.stem.endswith("bindings")]
    sources.append(Path(__file__).with_name("parse_lines.cpp"))
    (folder / "all.cpp").write_text("".join(f'#include "{path}"\n' for path in sources))
    flags = ["-std=c++20", "-O2", "-ffp-contract=off", "-fno-math-errno", "-DNDEBUG", "-static"]
    command = [COMPILER, *flags, f"-I{ROOT}", f"-I{folder}", "all.cpp", "-o", "parse"]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "parse"


def answers_here(model, texts):
    options = _core.Options()
    options.passes = [_core.Pass(beta=5, step=9, cell=7, cell_edges=14, work=2_000_000)]
    options.strict, options.joint, options.margin, options.width = True, True, 5, 8
    options.weights = "parser"
    with model.worker() as worker:
        for text in texts:
            (best,) = worker.parse(options, text).analyses
            bits = struct.unpack("3I", struct.pack("3f", best.score, *best.evidence[:2]))
            yield " ".join([*map(str, bits), best.mrs])


def test_arm_gives_the_same_scores_and_analyses(tmp_path):
    needs(COMPILER)
    needs(EMULATOR)
    model, texts = Model.open(None), sentences(60, seed=3)
    parts = [
        f"{name} {version} {words.nbytes}\n".encode() + words.tobytes()
        for name, (words, version) in model.store.sections.items()
    ]
    given = b"".join(parts) + "\n".join(["", *texts]).encode()
    done = subprocess.run([EMULATOR, built(tmp_path)], input=given, capture_output=True, check=True)
    assert done.stdout.decode().splitlines() == ["neon", *answers_here(model, texts)]
