cases:
  - command: init
    bases: [out/project --book-size 5000]
    options: [--seed 2]
