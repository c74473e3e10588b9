# Written by envs/generate.py from requirements.lock.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11.7
  - pip=23.2.1
  - pip:
      - jinja2==3.1.6
      - markupsafe==3.0.4
      - numpy==2.4.6
      - pandas==3.1.2
      - python-dateutil==4.0.0
      - tzdata==2026.6
