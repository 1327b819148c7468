"""Stands in for conda: an environment is a clean venv with the packages that its file lists."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import yaml


def pins(path):
    """An environment file's packages as pip writes them, Python itself apart."""
    listed = yaml.safe_load(Path(path).read_text())["dependencies"]
    return [pin for entry in listed if isinstance(entry, dict) for pin in entry["pip"]]


def create(file, prefix):
    here = Path(__file__).parent
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", prefix], check=True)
    pip = [sys.executable, "-m", "pip", "--python", f"{prefix}/bin/python", "install", "--quiet"]
    subprocess.run([*pip, "-c", here.parent / "requirements.txt", *pins(file)], check=True)
    (packages,) = Path(prefix).glob("lib/*/site-packages")
    shutil.copy(here / "sitecustomize.py", packages)


if __name__ == "__main__":
    base, *words = sys.argv[1:]
    if words[:2] == ["env", "create"]:
        create(*(words[words.index(flag) + 1] for flag in ("--file", "--prefix")))
    elif words == ["--version"]:
        print("conda 99.0.0")
    else:
        strict = {"channel_priority": "strict"}
        print(json.dumps({"conda_prefix": base, "platform": "linux-64", "get": strict}))
