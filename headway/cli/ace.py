"""`headway-ace`: ACE's command line, for the people and the programs that drive ACE."""

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from itertools import tee

import headway
from headway.batches.inputs import input_lines, is_all_there, read_input
from headway.batches.meanings import ACE_REMARK, whole_meanings
from headway.cli.ace_options import read_options
from headway.cli.running import run
from headway.output.ace_notes import RunNotes, generation_notes
from headway.output.ace_replies import (
    Reply,
    generation_reply,
    plain_reply,
    tokens_reply,
    tsdb_reply,
)
from headway.parser import BATCH_SIZE
from headway.support.errors import HeadwayError, Place

# ACE gives every reading unless told otherwise. With weights, only the best few are of use.
_RANKED_RESULTS = 10


def main(argv: Sequence[str] | None = None) -> int:
    args = read_options(sys.argv[1:] if argv is None else argv)
    return run(lambda: _run(args), "headway-ace")


def _run(args: Namespace) -> None:
    if args.refused:
        raise HeadwayError(f"Headway does not support {args.refused}. Use ACE for that")
    if args.output:
        if args.output.endswith(".tdl"):
            message = "a model must not replace a TDL file. Are -g and -G the wrong way round?"
            raise HeadwayError(message, Place(args.output))
        return headway.compile(args.grammar, args.output, encoding=args.encoding, progress=True)
    if args.disabled:
        _note(f"NOTE: -L is ignored, so {args.disabled} may still be used\n")

    parser = headway.load(args.grammar, roots=None if args.roots is None else args.roots.split())
    if args.e:
        return _generate(parser, args)
    inputs = read_input(args.file, args.input, args.encoding, None, args.yy_rules)
    sentences = (_without_transfer(sentence) for _, sentence in inputs)
    if args.E:
        for sentence in parser.pipe_until("tokens", sentences, text_rules=False):
            _write("" if args.R else tokens_reply(sentence, with_offsets=args.v > 0))
    else:
        _parse(parser, sentences, args)


def _parse(parser: headway.Parser, sentences: Iterator[headway.Sentence], args: Namespace) -> None:
    strategy = os.environ.get("HEADWAY_STRATEGY") or None
    is_ranked = parser.info.is_trained and strategy != "chart"
    sentences, ahead = tee(sentences)
    results = parser.pipe(
        ahead,
        batch_size=BATCH_SIZE if is_all_there(args.file) else 1,
        n=_RANKED_RESULTS * is_ranked if args.n is None else args.n,
        strategy=strategy,
        preset=os.environ.get("HEADWAY_PRESET") or None,
        strict=_is_strict(),
        text_rules=False,
        labels=args.report_labels,
        timeout=args.timeout or None,
        max_tokens=args.max_words,
        trace=args.tsdb_stdout or args.tsdb_notes,
    )
    notes = RunNotes(is_verbose=args.v > 0)
    for number, (result, sentence) in enumerate(zip(results, sentences, strict=True)):
        reply = Reply(result, sentence, parser.info, args, is_first=number == 0)
        remarks = notes.add(result)
        # In this mode all that there is to say is in the reply.
        _note("" if args.tsdb_stdout else remarks)
        _write(tsdb_reply(reply) if args.tsdb_stdout else plain_reply(reply))
    _note(notes.summary())


def _generate(parser: headway.Parser, args: Namespace) -> None:
    lines = (line.text for line in whole_meanings(input_lines(args.file, args.encoding)))
    answers = parser.generate_each(
        # Like ACE, it passes over the rest of a parser's output.
        (text for text in lines if text.strip() and not ACE_REMARK.match(text)),
        n=_RANKED_RESULTS * parser.info.ranks_sentences if args.n is None else args.n,
        strict=_is_strict(),
        timeout=args.timeout or None,
        needs_properties=not args.disable_subsumption_test,
    )
    for number, answer in enumerate(answers):
        _write(generation_reply(answer, args, is_first=number == 0))
        _note("" if args.tsdb_stdout else generation_notes(answer))


def _is_strict() -> bool:
    return os.environ.get("HEADWAY_FALLBACK", "").lower() in ("", "0", "no", "false", "off")


def _without_transfer(sentence: headway.Sentence) -> headway.Sentence:
    """PyDelphin's ACETransferer gives no flag of its own: it just sends MRSs."""
    if re.match(r"\s*\[\s*(L?TOP|INDEX|RELS):", sentence.text):
        return headway.Sentence(sentence.text, error="Headway does not support transfer")
    return sentence


def _write(text: str) -> None:
    sys.stdout.buffer.write(text.encode(errors="replace"))
    sys.stdout.buffer.flush()


def _note(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)
