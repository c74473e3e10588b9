# Written by envs/generate.py.
channels:
  - conda-forge
dependencies:
  - backports.zstd=1.8.0
  - brotli-python=1.2.1
  - certifi=2026.10.18
  - cpython=3.11.17
  - filelock=4.2.0
  - h2=4.4.1
  - hpack=4.2.0
  - hyperframe=6.1.0
  - idna=3.20
  - packaging=26.3
  - pip=26.2.1
  - pysocks=1.7.1
  - python=3.11.17
  - requests=2.34.2
  - setuptools=84.0.0
  - tqdm=4.70.1
  - urllib3=2.8.0
  - wheel=0.48.0
