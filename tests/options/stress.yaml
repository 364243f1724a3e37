files:
  small.csv: |
    region,area,period,quarter,accounts,loans,average_balance,size,default_rate,u,hpi
    a,x,2021Q1,2011Q1,100,50,200,90,0.008,4,100
    a,x,2021Q2,2011Q2,101,57,205,91,0.021,9,101
    a,x,2021Q3,2011Q3,102,64,210,92,0.016,7,104
    a,x,2021Q4,2011Q4,103,71,210,93,0,5,100
    a,x,2022Q1,2012Q1,104,78,215,94,0.02,10,107
    a,x,2022Q2,2012Q2,105,85,215,95,0.019,8,107
    a,x,2022Q3,2012Q3,106,92,220,96,0.014,6,100
    a,x,2022Q4,2012Q4,107,99,225,97,0.009,4,104
    a,x,2023Q1,2013Q1,108,106,225,98,0.018,9,101
    a,x,2023Q2,2013Q2,109,113,230,99,0.017,7,100
    a,x,2023Q3,2013Q3,110,120,230,100,0.012,5,101
    a,x,2023Q4,2013Q4,111,127,235,101,0.021,10,104
    b,x,2021Q1,2011Q1,110,50,201,90,0.015,7,101
    b,x,2021Q2,2011Q2,111,57,206,91,0.01,5,102
    b,x,2021Q3,2011Q3,112,64,206,92,0.023,10,105
    b,x,2021Q4,2011Q4,113,71,211,93,0.018,8,101
    b,x,2022Q1,2012Q1,114,78,216,94,0.013,6,108
    b,x,2022Q2,2012Q2,115,85,216,95,0.008,4,108
    b,x,2022Q3,2012Q3,116,92,221,96,0.021,9,101
    b,x,2022Q4,2012Q4,117,99,221,97,0.016,7,105
    b,x,2023Q1,2013Q1,118,106,226,98,0.011,5,102
    b,x,2023Q2,2013Q2,119,113,231,99,0.02,10,101
    b,x,2023Q3,2013Q3,120,120,231,100,0.019,8,102
    b,x,2023Q4,2013Q4,121,127,236,101,0.014,6,105
    c,y,2021Q1,2011Q1,120,50,202,90,0.022,10,102
    c,y,2021Q2,2011Q2,121,57,207,91,0.017,8,103
    c,y,2021Q3,2011Q3,122,64,207,92,0.012,6,106
    c,y,2021Q4,2011Q4,123,71,212,93,0.011,4,102
    c,y,2022Q1,2012Q1,124,78,212,94,0.02,9,100
    c,y,2022Q2,2012Q2,125,85,217,95,0.015,7,100
    c,y,2022Q3,2012Q3,126,92,222,96,0.01,5,102
    c,y,2022Q4,2012Q4,127,99,222,97,0.023,10,106
    c,y,2023Q1,2013Q1,128,106,227,98,0.018,8,103
    c,y,2023Q2,2013Q2,129,113,227,99,0.013,6,102
    c,y,2023Q3,2013Q3,130,120,232,100,0.008,4,103
    c,y,2023Q4,2013Q4,131,127,237,101,0.021,9,106
  today.csv: |
    region,name,accounts,loans,average_balance,size,default_rate,other_rate,u
    a,b,100,70,200,90,0.01,0.02,5
    b,a,300,20,150,95,0.02,0.03,6
  book.csv: |
    id,region,ltv,u,balance,exposure,cap,years,sales,bank,pays_in_full,bad,best,security,share
    1,a,0.8,5,1000,1500,2000,4,10,0,1,0,,real_estate,0.5
    2,b,0.6,6,2000,2500,4000,2,90,1,0,0,,none,
    3,b,0.9,6,500,500,500,1,90,0,0,1,0.05,none,
  pd.yaml: "{format: 1, kind: pd, method: logit, intercept: -11, terms: [{column: ltv, coefficient: 2}, {column: u, coefficient: 0.3}]}"
  lgd.yaml: "{format: 1, kind: lgd, method: rules, column: ltv, bands: [{below: 1, value: 0.08}, {value: 0.2}]}"
  ead.yaml: "{format: 1, kind: ead, method: linear, factor: ccf, drawn: balance, limit: cap, intercept: 0.1, terms: []}"
  up.yaml: "{horizon: 2, changes: [{column: u, shock: +2}]}"
  regional.yaml: "{horizon: 2, changes: [{column: u, shock: +3, sections: [a]}]}"
  calm.csv: |
    year,u
    2023,5
    2024,4.5
    2025,4.2
  paths.csv: |
    scenario,year,u,jobless
    mild,2023,5,5
    mild,2024,6,7
    mild,2025,7,8
    severe,2023,5,5
    severe,2024,8,9
    severe,2025,10,9.5
setup:
  - stress fit small.csv --section region --period period --target default_rate --features u --link fractional -o rate.yaml
  - stress fit small.csv --section region --period period --target average_balance --features u,average_balance_lag1 -o balance.yaml
cases:
  - command: stress fit
    bases:
      - small.csv --period period --target default_rate --features u --section region -o out/m.yaml
      - small.csv --period period --target default_rate --features u --section region --link logit -o out/m.yaml
      - small.csv --period period --target default_rate --features u --section region --link fractional -o out/m.yaml
    options: [--link log, --weight accounts, --unit percent, --basis stock, --zero-rate 0.0001, --sign u=-, --vary u,
      --segment area, --back-test 2, --error-lags 1, --frequency year]
  - command: stress fit
    bases: [small.csv --period period --target average_balance --features u --section region --vary u -o out/m.yaml]
    options: [--segment area, --zero-rate 0.0001, --chart out/c.svg]

  - command: stress shock
    bases:
      - today.csv --shock u=+25% --rate-model rate.yaml
      - today.csv --shock u=+25% --rate-model rate.yaml --balance-model balance.yaml
      - today.csv --shock u=+25% --rate-elasticity 0.4 --section region
    options: [--section name, --accounts loans, --average-balance size, --default-rate other_rate, --long-run,
      --rate-model rate.yaml, --balance-model balance.yaml, --rate-elasticity 0.5, --balance-elasticity 0.2,
      -o out/s.csv, --excel-safe, --require base_loss<0]

  - command: stress forecast
    bases:
      - small.csv --rate-model rate.yaml --scenario up.yaml
      - small.csv --rate-model rate.yaml --paths paths.csv --scenario-name severe --lgd 0.4 --anchor
    options: &forecast_options [--scenario regional.yaml, --base-paths calm.csv, --scenario-name mild, --base-name mild,
      --variable u=jobless, --read-as u=shift, --country DE, --interpolate, --horizon 1, --lgd 0.3,
      --lgd-mode frye-jacobs, --rho 0.3, --section name, --accounts loans, --average-balance size,
      --balance-model balance.yaml, --unit percent, --basis stock, --portfolio today.csv, --anchor, --anchor-periods 3,
      --anchor-fade 1, --require base_loss<0]
  - command: stress forecast
    bases: [small.csv --rate-model rate.yaml --scenario up.yaml --lgd 0.4 --lgd-mode frye-jacobs]
    options: [--rho 0.3, --paths calm.csv, --chart-section a, --chart out/c.svg, --workbook out/w.xlsx, -o out/f.csv,
      --excel-safe]

  - command: stress reverse
    bases: [small.csv --rate-model rate.yaml --paths paths.csv --scenario-name severe --lgd 0.4 --anchor --increase 20%]
    options: *forecast_options
  - command: stress reverse
    bases: [small.csv --rate-model rate.yaml --scenario up.yaml --loss 4000]
    options: [--loss 5000, --increase 30%, --max-multiple 0.1, --paths calm.csv, --interpolate, --chart out/c.svg]

  - command: stress loans
    bases:
      - book.csv --model pd.yaml --model lgd.yaml --ead balance --shock u=+2
      - book.csv --model pd.yaml --model lgd.yaml --ead balance --shock u=+2 --asset-class corporate
      - book.csv --model pd.yaml --model lgd.yaml --model ead.yaml --scenario up.yaml --asset-class qrre --capital 100
      - book.csv --model pd.yaml --model lgd.yaml --drawn balance --limit cap --ccf 0.5 --paths paths.csv --scenario-name severe --as-of 2023-12
    options: [--drawn exposure, --limit exposure, --ccf 0.9, --ead exposure, --shock ltv=+30%, --by region, --keep id,
      --scenario regional.yaml, --base-paths calm.csv, --scenario-name mild, --base-name mild, --variable u=jobless,
      --read-as u=shift, --country DE, --interpolate, --horizon 1, --as-of 2024-06, --frequency year, --section region,
      --pd-window 6, --capital 50, --capital-ratio 13%, --income 10, --margin 1%, --income-fall 50%, --other-rwa 100,
      --minimum-ratio 8%, --asset-class other_retail, --regime basel2, --maturity years, --turnover sales,
      --financial bank, --transactor pays_in_full, --defaulted bad, --elbe best, --collateral security,
      --secured-share share, --standardised-ccf 1, --foundation, --no-floors, --scaling 1.2]
  - command: stress loans
    bases:
      - book.csv --model pd.yaml --model lgd.yaml --ead balance --scenario up.yaml --asset-class corporate --collateral security --defaulted bad --capital 100 --income 10 -o out/l.csv
    options: [--keep id, --excel-safe, --elbe best, --secured-share share, --income-fall 50%, --paths calm.csv,
      -o out/l.parquet, --chart out/c.svg, --workbook out/w.xlsx, --require base_loss<0]
