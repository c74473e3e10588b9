# Written by envs/generate.py from requirements.lock.
channels:
  - conda-forge
dependencies:
  - python=3.11.7
  - pip=23.2.1
  - pip:
      - certifi==2026.10.19.post1
      - charset-normalizer==3.5.3
      - filelock==4.7.0
      - idna==3.22
      - requests==2.34.2
      - tqdm==4.70.2
      - urllib3==2.8.1
