files:
  mixed.csv: |
    id,kind,predicted_pd,predicted_lgd,ead,p,l,e,used,line,years,sales,fin,pays,bad,best,security,cover,band
    a,corporate,0.0001,0.05,100,0.02,0.5,90,80,900,4,10,0,0,0,0.01,real_estate,0.5,A
    b,corporate,0.01,0.45,100,0.02,0.5,90,120,900,4,900,1,0,0,0.01,none,0,A
    c,qrre,0.0001,0.6,100,0.02,0.5,90,80,900,,,0,1,0,0.01,none,0,B
    d,other_retail,0.03,0.25,100,0.02,0.5,90,80,900,,,0,0,1,0.2,financial,1,B
    e,corporate,1,0.45,100,0.02,0.5,90,80,900,4,100,0,0,1,0.2,none,0,B
  lines.csv: |
    id,predicted_pd,predicted_lgd,predicted_ead,drawn,limit,p,l,e,used,line,years,sales,fin,pays,bad,best,security,cover,band
    a,0.0001,0.05,100,80,1000,0.02,0.5,900,120,2000,4,10,1,1,0,0.01,real_estate,0.5,A
    b,0.02,0.6,100,80,1000,0.02,0.5,900,120,2000,4,10,0,0,1,0.2,none,0,B
cases:
  - command: capital
    bases:
      - mixed.csv --asset-class kind -o out/rwa.csv
      - mixed.csv --asset-class kind --regime basel2 -o out/rwa.csv
      - mixed.csv --asset-class kind --no-floors -o out/rwa.csv
      - mixed.csv --asset-class kind --foundation -o out/rwa.csv
      - lines.csv --asset-class residential_mortgage -o out/rwa.csv
      - lines.csv --asset-class corporate -o out/rwa.csv
      - lines.csv --asset-class corporate --regime basel2 -o out/rwa.csv
      - lines.csv --asset-class sovereign -o out/rwa.csv
    options:
      - --regime basel2
      - --maturity years
      - --turnover sales
      - --financial fin
      - --transactor pays
      - --defaulted bad
      - --elbe best
      - --collateral security
      - --secured-share cover
      - --standardised-ccf 1
      - --foundation
      - --no-floors
      - --scaling 1.2
      - --pd p
      - --lgd l
      - --ead e
      - --drawn used --limit line
      - --limit line
      - --grade band
      - --keep id
      - --require 'rwa<0'
      - --excel-safe
