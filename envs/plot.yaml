# Written by envs/generate.py.
channels:
  - conda-forge
dependencies:
  - contourpy=1.3.3
  - cycler=0.12.1
  - fonttools=4.67.0
  - icu=78.3
  - kiwisolver=1.5.1
  - matplotlib-base=3.11.2
  - munkres=1.1.4
  - numpy=2.4.6
  - packaging=26.3
  - pandas=3.0.6
  - pillow=12.3.0
  - pip=26.2.1
  - pyparsing=3.3.3
  - python-dateutil=2.9.0.post0
  - python=3.11.17
  - scipy=1.17.1
  - seaborn-base=0.13.2
  - setuptools=84.0.0
  - six=1.17.0
  - tqdm=4.70.1
  - unicodedata2=18.0.0
  - wheel=0.48.0
