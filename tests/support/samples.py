from pathlib import Path

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "sample_scenes" / "images"
FIXTURES = ROOT / "tests" / "fixtures"
