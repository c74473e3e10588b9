# Written by envs/generate.py.
channels:
  - conda-forge
dependencies:
  - llvmlite=0.50.0
  - numba=0.68.0
  - numpy=2.4.6
  - packaging=26.3
  - pandas=3.0.6
  - pip=26.2.1
  - pyarrow-core=25.0.0
  - pyarrow=25.0.0
  - python-dateutil=2.9.0.post0
  - python=3.11.17
  - scipy=1.17.1
  - setuptools=84.0.0
  - six=1.17.0
  - tqdm=4.70.1
  - wheel=0.48.0
