files:
  rated.csv: |
    grade,points,predicted_pd,capital_pd,bad,status,n,region,branch,month
    AA,700,0.01,0.008,1,1,6,south,b0,2019-12-31
    AA,700,0.01,0.008,0,0,2964,south,b1,2019-12-31
    BBB,600,0.04,0.032,1,1,66,north,b2,2019-12-31
    BBB,600,0.04,0.032,0,0,1434,north,b3,2019-12-31
    B,500,0.15,0.12,1,1,80,north,b4,2019-12-31
    B,500,0.15,0.12,0,0,420,north,b0,2019-12-31
    AA,700,0.01,0.008,1,1,12,north,b1,2020-12-31
    AA,700,0.01,0.008,0,0,2928,north,b2,2020-12-31
    BBB,600,0.04,0.032,1,1,132,south,b3,2020-12-31
    BBB,600,0.04,0.032,0,0,1368,south,b4,2020-12-31
    B,500,0.15,0.12,1,1,160,south,b0,2020-12-31
    B,500,0.15,0.12,0,0,340,south,b1,2020-12-31
    D,300,1,1,1,1,40,north,b1,2020-12-31
  pd.yaml: "{format: 1, kind: pd, method: logit, intercept: 5.5, terms: [{column: points, coefficient: -0.0145}]}"
  lgd.yaml: "{format: 1, kind: lgd, method: linear, intercept: -0.15, terms: [{column: ltv, coefficient: 0.41}]}"
  ead.yaml: >-
    {format: 1, kind: ead, method: linear, factor: ccf, drawn: drawn, limit: limit, intercept: 0,
    terms: [{column: ltv, coefficient: 0.78}]}
setup:
  - >-
    prep convert workouts.csv --where "age < 45" --derive predicted_lgd=0.4*ltv-0.15 --derive other=0.5*ltv
    --derive projected_lgd=0.5 --derive n=1+age%3 --derive done=age%2 --derive branch=age%7 -o losses.csv
  - >-
    prep convert losses.csv --where "lgd is not null" --derive drawn=ead*(0.9-lgd*0.8) --derive credit_limit=ead*1.1
    --derive used=ead*0.5 --derive cap=ead*1.3 --derive other_ead=ead*(0.6+0.3*ltv) --derive owed=ead*0.9 -o amounts.csv
  - >-
    prep convert amounts.csv --rename credit_limit=limit --derive 'predicted_ead=drawn+0.8*ltv*(ead*1.1-drawn)'
    -o lines.csv
cases:
  - command: validate pd
    bases:
      - rated.csv --target bad --weight n --grade grade
      - rated.csv --target bad --weight n --model pd.yaml
      - rated.csv --target bad --weight n --score points --higher-is safer
      - rated.csv --target bad --weight n --score points --higher-is safer --grade grade --grade-pd capital_pd --date month
    options:
      - --event 0
      - --sampling-weights
      - --cluster branch
      - --date month
      - --frequency year
      - --model pd.yaml
      - --score capital_pd
      - --by region
      - --light auc=0.95,0.9
      - --light psi=0.2,0.3
      - --two-sided
      - --rho 0.001
      - --grade region
      - --grade-pd capital_pd
      - --higher-is riskier
      - --include-defaulted
      - --buckets 2
      - --cutoff-table
      - --pd-cutoff 0.1
      - --hl-df g-2
      - --initial-auc 0.9
      - --initial-cv 0.1
      - --chart out/chart.svg
      - --require auc>0.99
  - command: validate lgd
    bases:
      - losses.csv --target lgd
      - losses.csv --target lgd --model lgd.yaml --date default_date
    options:
      - --weight n
      - --sampling-weights
      - --cluster branch
      - --date default_date
      - --frequency quarter
      - --model lgd.yaml
      - --score other
      - --by occupancy
      - --predicts recovery
      - --unit percent
      - --resolved done
      - --include-open
      - --projected
      - --light p=0.5,0.4
      - --two-sided
      - --year-effect 0.5
      - --ead n
      - --downturn other
      - --buckets 2
      - --initial-gauc 0.9
      - --chart out/chart.svg
      - --require rmse<0.001
  - command: validate ead
    bases:
      - lines.csv
      - lines.csv --model ead.yaml --date default_date
    options:
      - --target owed
      - --weight n
      - --sampling-weights
      - --cluster branch
      - --date default_date
      - --frequency quarter
      - --model ead.yaml
      - --score other_ead
      - --by occupancy
      - --drawn used
      - --limit cap
      - --light gauc=0.99,0.98
      - --two-sided
      - --switch-at 0.7
      - --downturn other_ead
      - --buckets 2
      - --year-effect 0.5
      - --initial-gauc 0.9
      - --chart out/chart.svg
      - --require rmse<0.001
