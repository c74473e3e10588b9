# Written by envs/generate.py from requirements.lock.
channels:
  - conda-forge
dependencies:
  - python=3.11.7
  - pip=23.2.1
  - pip:
      - bokeh==3.9.2
      - contourpy==1.3.3
      - jinja2==3.1.6
      - markupsafe==3.0.4
      - narwhals==2.31.0
      - numpy==2.4.6
      - packaging==25.0
      - pandas==3.1.2
      - pillow==13.0.0
      - python-dateutil==4.0.0
      - pyyaml==6.0.5
      - tornado==6.6.2
      - tqdm==4.70.2
      - tzdata==2026.6
      - xyzservices==2026.9.1
