import doctest
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs/annealed.md"


def test_the_examples_of_the_manual_run():
    failed, attempted = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert failed == 0 < attempted


def test_the_manual_gives_each_config_key_with_its_default():
    schema = (ROOT / "workflow/schemas/annealed.schema.yaml").read_text(encoding="utf-8")
    page = PAGE.read_text(encoding="utf-8")
    for key, entry in yaml.safe_load(schema)["properties"].items():
        assert f"| `{key}` | `{entry['default']}` |" in page
