files:
  book.csv: |
    id,deal,grade,other,region,balance,gross,rate,yield,months,repayment,lgd,dpd,late,own,flag,ratio,first,free,undrawn,ccf,age,seasoning,u,month
    =a,p,A,B,north,1000,900,0.05,0.07,60,annuity,0.4,0,45,2,0,1.8,0.001,0,0,0.5,10,20,5,2024-12
    b,q,B,A,south,2000,900,0.06,0.07,48,linear,0.5,45,0,1,0,1,,0,0,0.5,20,3,6,2024-12
    c,r,A,B,north,500,900,0.1,0.07,40,revolving,0.6,0,0,1,1,3,0.001,50,300,0.5,5,9,5,2024-12
    d,s,B,A,south,700,900,0.04,0.07,0,bullet,0.3,70,100,1,0,1,0.2,0,0,0.5,30,1,6,2024-12
  curves.csv: |
    grade,scenario,year,conditional_pd
    A,base,1,0.02
    B,base,1,0.1
    A,down,1,0.04
    B,down,1,0.2
  matrix.csv: |
    from,A,B,Gone,NR,Default
    A,80,10,4,5,1
    B,10,70,5,5,10
  hazard.yaml: |
    {format: 1, kind: lifetime, method: logit, age: age, drivers: {u: 5}, intercept: -7,
     terms: [{column: u, coefficient: 0.3}, {column: age, coefficient: 0.01}]}
  lgd.yaml: "{format: 1, kind: lgd, method: fractional, intercept: -2, terms: [{column: u, coefficient: 0.2}]}"
  down.yaml: "changes: [{column: u, shock: +3, ramp: 2}]"
  paths.csv: |
    scenario,year,u,jobless
    base,2024,5.5,4
    base,2025,5,6
    base,2026,6,7
    down,2024,5.5,4
    down,2025,8,9
    down,2026,9,10
  base.csv: |
    year,u
    2025,4
    2026,7

cases:
  - command: ecl
    bases:
      - &curves book.csv --curves curves.csv --scenario-weight base=0.6,down=0.4 -o out/ecl.csv
      - &model book.csv --model hazard.yaml --scenario down=down.yaml --scenario-weight base=0.6,down=0.4 --hold u -o out/ecl.csv
      - &cecl book.csv --curves curves.csv --scenario-weight base=0.6,down=0.4 --cecl -o out/ecl.csv
    options:
      - --balance gross
      - --rate 9%
      - --discount-rate yield
      - --months 7
      - --repayment bullet
      - --lgd 20%
      - --grade other
      - --age seasoning
      - --undrawn free
      - --ccf 0.9
      - --cpr 10%
      - --rate-unit percent
      - --rate-basis effective
      - --exposure closing
      - --discount mid
      - --overdue-months 3
      - --cecl
      - --cancellable "free > 0"
      - --stage own
      - --dpd late
      - --dpd-unit months
      - --defaulted flag
      - --default-days 60
      - --backstop-days 60
      - --pd-ratio ratio
      - --origination-pd first
      - --origination-pd-12m first
      - --ratio-limit 1.5
      - --min-increase 0.5
      - --low-risk 0.5
      - --watch-when "flag = 1"
      - --simplified
      - --initial-ecl free
      - --as-of 2024-10
      - --scenario-lgd base=0.9
      - --model lgd.yaml
      - --by region
      - --keep id
      - --schedule out/schedule.csv
  - command: ecl
    bases:
      - *curves
      - *model
      - book.csv --model hazard.yaml --paths paths.csv --scenario-weight base=0.6,down=0.4 -o out/ecl.csv
    options:
      - --scenario base=down.yaml
      - --base-paths base.csv
      - --hold u
      - --variable u=jobless
      - --read-as u=shift
      - --country France
      - --interpolate
      - --as-of 2023-12
      - --horizon 2
      - --reversion 3
      - --long-run u=9
  - command: ecl
    bases: [*curves, *model]
    options: [--section region, --frequency year]
  - command: ecl
    bases: [*curves]
    options: [--paths paths.csv, --matrix matrix.csv]
  - command: ecl
    bases: [&matrix book.csv --matrix matrix.csv -o out/ecl.csv, *curves]
    options:
      - --rho 0.1
      - --default-grade Gone,Default
      - --unrated-grade Gone
      - --unrated stay
      - --order B,A,Gone
  - command: ecl
    bases: [*matrix]
    options: [--grade other, --age seasoning, --cpr 10%, --stage own, --hold u, --curves curves.csv, --z down=-1 --rho 0.1, "--scenario-weight a=0.5,b=0.5"]
  - command: ecl
    bases: [book.csv --matrix matrix.csv --origination-pd first -o out/ecl.csv]
    options: [--ratio-limit 500, --min-increase 0.5, --low-risk 0.5]
  - command: ecl
    bases: [book.csv --matrix matrix.csv --schedule out/schedule.csv -o out/ecl.csv]
    options: [--id deal, --excel-safe, --workbook out/ecl.xlsx, --chart out/ecl.svg, --require allowance<1]
