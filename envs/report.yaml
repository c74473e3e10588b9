# Written by envs/generate.py.
channels:
  - conda-forge
dependencies:
  - bokeh=3.9.2
  - contourpy=1.3.3
  - jinja2=3.1.6
  - markupsafe=3.0.4
  - narwhals=2.27.1
  - numpy=2.4.6
  - packaging=26.3
  - pandas=3.0.6
  - pillow=12.3.0
  - pip=26.2.1
  - python-dateutil=2.9.0.post0
  - python=3.11.17
  - pyyaml=6.0.3
  - setuptools=84.0.0
  - six=1.17.0
  - tornado=6.5.10
  - tqdm=4.70.1
  - wheel=0.48.0
  - xyzservices=2026.9.1
