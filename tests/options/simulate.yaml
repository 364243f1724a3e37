files:
  scored.csv: |
    predicted_pd,predicted_lgd,ead,p,l,e,r,sector,firm,bad
    0.1,0.4,100,0.2,0.3,50,0.1,a,x,0
    0.2,0.5,200,0.3,0.2,70,0.4,a,x,1
    0.3,0.3,300,0.1,0.6,90,0.2,b,y,0
  realised.csv: |
    lgd,other,resolved,done,projected_lgd
    0.826,0.948,0,0,0.82
    0.107,0.247,1,1,0.82
    0.116,0.921,1,1,0.82
    0.841,0.220,1,1,0.82
    0.127,0.901,1,1,0.82
    0.138,0.227,0,1,0.82
    0.816,0.939,1,1,0.82
    0.115,0.223,1,0,0.82
    0.107,0.920,1,1,0.82
    0.810,0.213,1,1,0.82
    0.138,0.914,0,1,0.82
    0.124,0.249,1,1,0.82
    0.848,0.936,1,1,0.82
    0.127,0.214,1,1,0.82
    0.108,0.948,1,0,0.82
    0.826,0.206,0,1,0.82
    0.131,0.939,1,1,0.82
    0.131,0.246,1,1,0.82
    0.802,0.926,1,1,0.82
    0.123,0.203,1,1,0.82
    0.132,0.943,0,1,0.82
    0.830,0.213,1,0,0.82
    0.142,0.925,1,1,0.82
    0.126,0.238,1,1,0.82
cases:
  - command: simulate loss
    bases:
      - scored.csv --scenarios 1000 --confidence 0.9
      - scored.csv --scenarios 1000 --confidence 0.9 --obligor firm --factor sector --copula t --lgd-mode beta
    options: [--rho 0.3, --rho r, --scenarios 500, --confidence 0.8, --by sector, --obligor firm, --largest 1,
      --factor sector, --factor-correlation 0.1, --copula t, --df 3, --lgd-mode beta, --lgd-precision 9, --pd p, --lgd l,
      --ead e, --defaulted bad, --seed 2, --require var<0]
  - command: simulate loss
    bases: [scored.csv --scenarios 1000 --confidence 0.9 --lgd-mode frye-jacobs]
    options: [--lgd-precision 9, --df 3, --chart out/c.svg]

  - command: simulate lgd
    bases:
      - realised.csv --rows 50 -o out/p.csv
      - --rows 50 -o out/p.csv
      - --rows 50 --copula t -o out/p.csv
    options: [--rows 60, "--mixture 0.6,0.1,0.005,0.8,0.005", --seed 2, --quality bad, --correlation 2, --copula gaussian,
      --df 9, --target other, --predicts recovery, --unit percent, --resolved done, --include-open, --projected,
      --excel-safe]
  - command: simulate lgd
    bases: [--rows 50 --copula gaussian -o out/p.csv]
    options: [--df 9, --chart out/c.svg]

  - command: simulate study
    bases: [--rows 100 --seeds 1]
    options: ["--mixture 0.6,0.1,0.005,0.8,0.005", --seed 2, --chart out/c.svg]

  - command: simulate history
    bases:
      - --book-size 50 --months 24 -o out/book
      - --book-size 50 --months 24 --product cards -o out/book
      - --book-size 50 --months 24 --realistic -o out/book
    options: [--product cards, --book-size 60, --months 30, --start 2010-01, --regions 2, --seed 2, --realistic,
      --format parquet]
