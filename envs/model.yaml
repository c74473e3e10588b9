# Written by envs/generate.py from requirements.lock.
channels:
  - conda-forge
dependencies:
  - python=3.11.7
  - pip=23.2.1
  - pip:
      - llvmlite==0.50.0
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - python-dateutil==4.0.0
      - scipy==1.17.1
      - tqdm==4.70.2
      - tzdata==2026.6
