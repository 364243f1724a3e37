files:
  grades.csv: |
    id,period,year,grade,other,hit
    1,1,2023,A,A,0
    1,2,2022,A,A,0
    1,3,2021,B,A,0
    1,4,2020,Default,Default,0
    2,1,2023,A,A,0
    2,2,2022,B,A,0
    2,3,2021,A,A,0
    2,4,2020,A,A,0
    3,1,2023,B,A,0
    3,2,2022,Default,Default,0
    3,3,2021,B,A,0
    3,4,2020,B,A,0
    4,1,2023,B,A,0
    4,2,2022,NR,NR,0
    4,3,2021,B,A,0
    4,4,2020,X,X,0
    5,1,2023,A,A,0
    5,2,2022,A,A,0
    5,3,2021,A,A,0
    5,4,2020,A,Default,0
    6,1,2023,B,A,0
    6,2,2022,B,A,0
    6,3,2021,B,A,1
    6,4,2020,B,A,0
    7,1,2023,A,A,0
    7,2,2022,A,A,0
    7,3,2021,A,A,0
    7,4,2020,A,A,0
    8,1,2023,B,A,0
    8,2,2022,B,A,0
    8,3,2021,B,A,0
    8,4,2020,B,A,0
    9,1,2023,X,X,0
    9,2,2022,X,X,0
    9,3,2021,X,X,0
    9,4,2020,B,A,0
    10,1,2023,A,A,0
    10,2,2022,A,A,0
    10,3,2021,A,A,0
    10,4,2020,A,A,0
    11,1,2023,X,X,0
    11,2,2022,X,X,0
    11,3,2021,X,X,0
    11,4,2020,X,X,0
  matrix.csv: |
    from,A,B,C,Default
    A,0.9,0.1,0,0
    B,0.1,0.7,0.15,0.05
    C,0,0.2,0.6,0.2
  spells.csv: |
    entry,first,exit,last,age,older,event,ending,w,zone
    0,1,3,4,1,2,1,0,1,N
    0,0,4,5,2,3,2,1,2,S
    1,0,5,6,1,2,0,1,3,N
    0,2,5,6,2,3,1,0,1,S
    0,0,2,6,3,5,1,0,1,S
  opening.csv: |
    id,key,stage,step,allowance,reserve,balance,gross
    a,a,1,2,1,2,100,110
    b,b,2,1,20,25,200,210
    c,c,3,3,150,160,300,310
  closing.csv: |
    id,key,stage,step,allowance,reserve,balance,gross,lost
    a,a,2,2,9,8,100,110,10
    b,d,2,1,30,35,200,210,0
  write_offs.csv: |
    id,key,written_off,lost
    c,c,200,100
cases:
  - command: lifetime curves
    bases:
      - spells.csv -o out/a.csv
      - spells.csv --age age -o out/a.csv
    options:
      - --by zone
      - --entry first
      - --exit last
      - --age older
      - --event ending
      - --weight w
      - --from-age 2
      - --censor-prepayment
      - --confidence 0.8
      - --excel-safe
      - --require n<0
      - --chart out/a.svg
  - command: lifetime matrix
    bases:
      - matrix.csv -o out/a.csv
      - matrix.csv --step quarter -o out/a.csv
      - grades.csv --id id -o out/a.csv
    options:
      - --horizon 3
      - --frequency quarter
      - --step month
      - --repair weighted
      - --default-grade B
      - --unrated-grade X
      - --unrated stay
      - --z down=-2 --rho 0.1
      - --rho 0.1
      - --period year
      - --grade other
      - --defaulted hit
      - --keep-cures
  - command: lifetime matrix
    bases:
      - matrix.csv -o out/a.csv
    options:
      - --step year
      - --order B,A,C
      - --excel-safe
      - --require period_months<0
      - --chart out/a.svg
  - command: lifetime matrix
    bases:
      - grades.csv --id id -o out/a.csv
    options:
      - --id other_id
      - --order B,A,X
  - command: lifetime movement
    bases:
      - opening.csv closing.csv -o out/a.csv
      - opening.csv closing.csv --write-offs write_offs.csv -o out/a.csv
    options:
      - --id key
      - --stage step
      - --allowance reserve
      - --balance gross
      - --write-offs write_offs.csv
      - --written-off lost
      - --excel-safe
      - --require closing<0
      - --chart out/a.svg
      - --workbook out/a.xlsx
