"""Improves a trained model's network with raw text, through a teacher. It resumes if run again.

It needs the extra `teacher`, and downloads the language model on first use. The stages are kept
in the folder OUTPUT.training, which may be deleted afterwards.
"""

import argparse
from pathlib import Path

from headway.teaching.distillation import Corpus, teach
from headway.teaching.language_model import DEFAULT, load_language_model

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("profiles", nargs="+", type=Path, help="gold profiles")
parser.add_argument("-m", "--model", type=Path, required=True)
parser.add_argument("-o", "--output", type=Path, required=True)
parser.add_argument("--dev", nargs="+", type=Path, default=[], help="profiles to report on")
parser.add_argument("--text", nargs="+", type=Path, default=[], help="with a sentence a line")
parser.add_argument("--dependencies", nargs="+", type=Path, default=[], help="CoNLL-U files")
parser.add_argument("--sentences", type=int, default=100_000, help="the most to take from the text")
parser.add_argument("--language-model", default=DEFAULT, help="a name at Hugging Face, or a folder")
parser.add_argument("-j", "--jobs", type=int, default=1)
args = parser.parse_args()
corpus = Corpus(args.profiles, args.dev, args.text, args.dependencies, args.sentences)
teach(args.model, corpus, args.output, load_language_model(args.language_model), args.jobs, True)
