# Written by envs/generate.py from requirements.lock.
channels:
  - conda-forge
dependencies:
  - python=3.11.7
  - pip=23.2.1
  - pip:
      - contourpy==1.3.3
      - cycler==0.12.1
      - fonttools==4.69.1
      - kiwisolver==1.5.1
      - matplotlib==3.11.2
      - numpy==2.4.6
      - packaging==25.0
      - pandas==3.1.2
      - pillow==13.0.0
      - pyparsing==3.3.4
      - python-dateutil==4.0.0
      - seaborn==0.13.2
      - tqdm==4.70.2
      - tzdata==2026.6
