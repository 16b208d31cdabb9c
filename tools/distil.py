"""Distils the table of word meanings in `assets/` from all-MiniLM-L6-v2.

    pip install -r tools/requirements.txt
    python tools/distil.py /usr/share/dict/american-english-small assets

The word list is SCOWL's, from Debian's `wamerican-small`. `words.txt` gets the sorted words, and
`meanings.bin` a row of `DIMENSIONS` signed bytes for each.
"""

import argparse
import json
import re
from pathlib import Path

import numpy as np
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from onnxruntime import InferenceSession  # type: ignore[import-untyped]

MODEL = "Xenova/all-MiniLM-L6-v2"
DIMENSIONS = 104
BATCH = 512

Vectors = NDArray[np.float32]


def choose_words(dictionary: Path, tokens: dict[str, int]) -> list[str]:
    """The dictionary's words and the model's longer ones, without regular plurals."""
    listed = set(dictionary.read_text(encoding="utf-8").split())
    known = {word for word in tokens if len(word) > 4}
    words = {word for word in listed | known if re.fullmatch("[a-z]{2,}", word)}

    def is_plural(word: str) -> bool:
        stems = {word[:-1], re.sub("ies$", "y", word), re.sub("(?<=[sxh])es$", "", word)}
        return bool(re.search("..[^sui]s$", word)) and bool((stems - {word}) & words)

    return sorted(word for word in words if not is_plural(word))


def pieces(word: str, tokens: dict[str, int], mark: str = "") -> list[int]:
    """WordPiece: the longest known start, and then the rest."""
    if not word:
        return []
    end = next(end for end in range(len(word), 0, -1) if mark + word[:end] in tokens)
    return [tokens[mark + word[:end]], *pieces(word[end:], tokens, "##")]


def embed(words: list[str], tokens: dict[str, int]) -> Vectors:
    """Each word's sentence embedding: the mean over its tokens."""
    session = InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"))
    encoded = [[tokens["[CLS]"], *pieces(word, tokens), tokens["[SEP]"]] for word in words]
    rows = []
    for start in range(0, len(words), BATCH):
        batch = encoded[start : start + BATCH]
        width = max(map(len, batch))
        ids = np.array([each + [0] * (width - len(each)) for each in batch])
        mask = (ids > 0).astype(np.int64)
        inputs = {"input_ids": ids, "attention_mask": mask, "token_type_ids": np.zeros_like(ids)}
        rows.append((session.run(None, inputs)[0] * mask[:, :, None]).sum(axis=1))
    return unit(np.concatenate(rows).astype(np.float32))


def unit(vectors: Vectors) -> Vectors:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True), dtype=np.float32)


def compress(vectors: Vectors) -> bytes:
    """Keeps the principal components, each row scaled to fill a signed byte."""
    centred = vectors - vectors.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
    reduced = centred @ axes[:, :DIMENSIONS]
    scaled = reduced * 127 / np.abs(reduced).max(axis=1, keepdims=True)
    return bytes(np.round(scaled).astype(np.int8).tobytes())


def main() -> None:
    parser = argparse.ArgumentParser(description="Distils the table of word meanings.")
    parser.add_argument("dictionary", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    tokenizer = Path(hf_hub_download(MODEL, "tokenizer.json")).read_text(encoding="utf-8")
    tokens = json.loads(tokenizer)["model"]["vocab"]
    words = choose_words(arguments.dictionary, tokens)
    (arguments.folder / "words.txt").write_text("\n".join(words) + "\n", encoding="utf-8")
    (arguments.folder / "meanings.bin").write_bytes(compress(embed(words, tokens)))


if __name__ == "__main__":
    main()
