"""Small grammars, sentences and profiles for the tests."""

import os
import random
import re
import shutil
import subprocess
import sysconfig
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from delphin import tsdb

SHARED = Path(__file__).resolve().parents[2] / "shared"

SCRIPTS = Path(sysconfig.get_path("scripts"))
ACE = str(SCRIPTS / "headway-ace")

RELATIONS = """\
item:
  i-id :integer :key
  i-input :string

parse:
  parse-id :integer :key
  i-id :integer :key
  p-input :string

result:
  parse-id :integer :key
  derivation :string
  mrs :string
"""


def lacking(what):
    """Skip a test for want of something. In CI that is a failure."""
    import pytest

    (pytest.fail if os.environ.get("HEADWAY_REQUIRE_ALL") else pytest.skip)(f"needs {what}")


def needs(name):
    """Skip a test that needs a package or a program which is absent."""
    if not (shutil.which(name) or (name.isidentifier() and find_spec(name))):
        lacking(name)


@contextmanager
def serving(*arguments):
    """Run a command that serves the page, and give its address. It ends by being killed."""
    import pytest

    command = [SCRIPTS / "headway", *arguments, "--port", "0"]
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process,
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        try:
            yield next(line for line in process.stderr if line.startswith("Serving")).split()[-1]
        finally:
            process.kill()


@contextmanager
def client_of(application, **settings):
    """Run the server's application on a thread, and give an HTTP client of it."""
    import httpx
    from anyio.from_thread import start_blocking_portal

    from headway.integrations.server import listening

    with (
        start_blocking_portal() as portal,
        portal.wrap_async_context_manager(listening(application, "127.0.0.1", 0)) as address,
        httpx.Client(base_url=address, trust_env=False, timeout=60, **settings) as client,
    ):
        yield client


def wait_for(browser, selector):
    from selenium.webdriver.support.wait import WebDriverWait

    return WebDriverWait(browser, 30, 0.05).until(
        lambda b: b.find_elements("css selector", selector)
    )


def small_grammar(folder, **additions):
    """Copy the small grammar, add text to the files named by stem, and return its config."""
    shutil.copytree(Path(__file__).parent / "data/small-english", folder, dirs_exist_ok=True)
    for stem, text in additions.items():
        path = next(folder.glob(f"{stem}.*"), folder / f"{stem}.tdl")
        with path.open("a", encoding="utf-8") as file:
            file.write(f"{text}\n")
    return folder / "config.tdl"


def compiled(config):
    # Imported here so that the other helpers work under any release.
    from headway.models.compiler import compile_grammar
    from headway.models.model import Model
    from headway.support.progress import Progress

    return Model(compile_grammar(config, Progress(False)))


def sentence(generator):
    """Make a grammatical sentence, often an ambiguous one."""

    def phrase(depth):
        if generator.random() < 0.3:
            return generator.choice(["Kim", "Sandy", "New York", "it"])
        words = [generator.choice(["the", "some"]), *generator.choice([[], ["old"], ["big"]])]
        words.append(generator.choice(["dog", "cats", "park", "saw", "watches", "telescope"]))
        return " ".join(words + attachments(depth - 1))

    def attachments(depth):
        count = generator.randrange(2) if depth > 0 else 0
        return [f"{generator.choice(['in', 'with'])} {phrase(depth)}" for _ in range(count)]

    verbs = ["saw", "watched", "had seen", "chased"]
    rest = generator.choice(["slept", *(f"{verb} {phrase(2)}" for verb in verbs)])
    return " ".join([phrase(1), rest, *attachments(1)])


def sentences(count, seed=0):
    generator = random.Random(seed)
    return [sentence(generator) for _ in range(count)]


def scrambled(count, seed=0):
    """Make sentences with a word dropped, doubled or moved. Most are not grammatical."""
    generator = random.Random(seed)
    for text in sentences(count, seed):
        words = text.split()
        word = words[at := generator.randrange(len(words))]
        if generator.random() < 0.7:
            del words[at]
        if generator.random() < 0.7:
            words.insert(generator.randrange(len(words) + 1), word)
        yield " ".join(words)


def preferred(result):
    """Choose a reading as a treebank might: `with` goes with verbs, and `in` with nouns."""
    return min(
        result.analyses, key=lambda a: (a.udf.count("with_np") + a.udf.count("in_vp"), a.udf)
    )


def write_profile(folder, items):
    """Write a profile of (text, derivation, MRS) items, each word tagged with its last letter."""
    folder.mkdir()
    (folder / "relations").write_text(RELATIONS)
    tables = {"item": [], "parse": [], "result": []}
    for number, (text, udf, mrs) in enumerate(items, 1):
        tokens, start = [], 0
        for n, word in enumerate(text.split()):
            span = f"<{start}:{start + len(word)}>"
            tokens.append(f'({n}, {n}, {n + 1}, {span}, 1, "{word}", 0, "null", "{word[-1]}" 1.0)')
            start += len(word) + 1
        tables["item"].append([number, text])
        tables["parse"].append([number, number, " ".join(tokens)])
        tables["result"].append([number, udf, mrs])
    for name, rows in tables.items():
        text = "".join(tsdb.join(list(map(str, row))) + "\n" for row in rows)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def tiny_encoder(folder):
    """Save an untrained transformer that knows the small grammar's words, as a user's folder."""
    import torch
    import transformers

    words = sorted({word.lower() for text in sentences(200) for word in text.split()})
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *words]
    transformers.BertTokenizer({piece: n for n, piece in enumerate(pieces)}).save_pretrained(folder)
    torch.manual_seed(0)
    sizes = {"hidden_size": 32, "intermediate_size": 32, "max_position_embeddings": 64}
    config = transformers.BertConfig(
        vocab_size=len(pieces), num_hidden_layers=1, num_attention_heads=2, **sizes
    )
    transformers.BertModel(config).save_pretrained(folder)
    return folder


QUICK_RECIPE = """
teacher = { rank = 8, width = 64, batch = 150, epochs = 6, rate = 5e-3, heads_rate = 1e-2 }
student_refining.epochs = 1

[student]
inputs = 16
layers = 1
memory = 16
hidden = 32
labels = 16
pointers = 8
attachments = 8
spans = 16
batch = 200
epochs = 3
rate = 2e-2
"""


def proposition_cases():
    """Yield each sentence, whether only the ERG gets it right, and its rows."""
    text = (Path(__file__).parent / "data/propositions.txt").read_text(encoding="utf-8")
    for case in re.findall(r"^[^#\s].*(?:\n  .*)*", text, re.MULTILINE):
        sentence, *rows = case.splitlines()
        cells = [[cell.strip() for cell in row.split("|")] for row in rows]
        yield sentence.removeprefix("erg: "), sentence.startswith("erg: "), cells


def as_row(found):
    notes = ["negated"] * found.negated + ["passive"] * found.passive + [found.tense]
    notes += [found.mood] * (found.mood != "statement")
    named = {"modal": found.modal, "under": found.under}
    notes += (f"{name}={value.replace(' ', '_')}" for name, value in named.items() if value)
    ends = [str(end or "") for end in (found.subject, found.object)]
    others = "; ".join(phrase.text for phrase in found.others)
    return [found.predicate, found.words, *ends, others, " ".join(filter(None, notes))]


def check_propositions(parser, result):
    """Hold what must be true of any result. Its words are compared with a slower reader's."""
    from headway.treebank.udf import read_udf

    for found in result.propositions:
        assert found.predicate and found.words, result.text
        for phrase in filter(None, (found.subject, found.object, *found.others)):
            assert phrase.text == result.text[phrase.start : phrase.end] != "", result.text
    for analysis in result.analyses:
        reader = parser._model.extractor._reader
        words = reader.read(result.text, analysis.udf, analysis.simplemrs)
        leaves = [node for node in read_udf(analysis.udf)[1] if not node.daughters]
        assert [word.rules.split()[0].strip('"') for word in words] == [
            leaf.name for leaf in leaves
        ]
        for word, leaf in zip(words, leaves, strict=True):
            assert leaf.cfrom < 0 or (word.start, word.end) == (leaf.cfrom, leaf.cto)
