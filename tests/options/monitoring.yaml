files:
  other.yaml: "{format: 1, kind: pd, method: logit, intercept: -5, terms: [{column: ltv, coefficient: 2.4}]}"
  flat_lgd.yaml: "{format: 1, kind: lgd, method: linear, intercept: 0.1, terms: [{column: ltv, coefficient: 0.3}]}"
  hazard.yaml: "{format: 1, kind: lifetime, method: logit, age: age, intercept: -4.6, terms: [{column: ltv, coefficient: 2}]}"
  line.yaml: "{format: 1, kind: ead, method: linear, factor: ccf, drawn: drawn, limit: limit, intercept: 0.5, terms: []}"
  wider_line.yaml: "{format: 1, kind: ead, method: linear, factor: ccf, drawn: drawn, limit: limit, intercept: 0.6, terms: []}"
  fit.yaml: "{features: [ltv]}"
  book.csv: |
    id,ltv,fico,ead,drawn,used,limit,cap,w,predicted_lgd
    1,0.8,700,100,50,40,100,120,1,0.2
    2,0.9,650,200,20,10,300,400,3,0.5
  start.csv: "id,grade,old,gone,state\n1,A,B,0,ok\n2,A,A,0,ok\n3,B,A,1,bad\n4,B,B,0,ok\n5,C,C,0,ok\n6,A,C,0,ok\n7,A,A,0,ok\n8,A,A,0,ok\n9,A,A,0,ok\n"
  end.csv: "id,grade,old\n1,B,B\n2,B,A\n3,B,C\n4,A,B\n5,C,C\n6,B,A\n7,B,A\n8,B,A\n9,B,A\n"
setup:
  - >-
    prep convert loans.csv --numeric account --where "account < 2000" --keep ltv,fico,age,region,occupancy,default
    --derive "month=(2015 + account % 4)::varchar || '-0' || (1 + 6 * (account % 3 = 0)::int)::varchar"
    --derive "opened=(2010 + account % 3)::varchar || '-01'" --derive "w=1 + account % 5" --derive "late=(dpd > 0)::int"
    --derive "event=(account % 11 = 0)::int" --derive "term=1 + account % 50"
    --derive "ample=ltv / 4" --derive "low=ltv / 25" --derive "high=ltv * ltv / 10" -o pd.csv
  - >-
    prep convert workouts.csv --keep default_date,ltv,fico,age,occupancy,resolved,lgd
    --derive "w=1 + age % 5" --derive "done=(age % 4 > 0)::int" --derive "projected_lgd=least(lgd + 0.1, 1)"
    --derive "low=ltv / 4" --derive "high=ltv * ltv / 2" -o lgd.csv
  - fit-pd pd.csv --target default --features ltv,fico -o pd.yaml
  - fit-lgd lgd.csv --target lgd --features ltv -o lgd.yaml
cases:
  - command: validate lifetime
    bases: [pd.csv --model hazard.yaml, pd.csv --model hazard.yaml --date month --weight w]
    options:
      - --by occupancy
      - --date opened
      - --age term
      - --event late
      - --weight age
      - --sampling-weights
      - --cluster region
      - --rho 0.001
      - --light p=0.9,0.8
      - --light psi=0.01,0.02
  - command: validate lifetime
    bases: [pd.csv --model hazard.yaml --by occupancy]
    options: [--chart out/chart.svg, --require n<0]
  - command: validate walk-forward
    bases: [pd.csv --date month --model pd.yaml]
    options:
      - --fit-spec fit.yaml
      - --target late
      - --window 3
      - --frequency quarter
      - --weight w
      - --sampling-weights
      - --cluster occupancy
      - --event 0
      - --predicts recovery
      - --unit percent
      - --resolved done
      - --include-open
      - --projected
      - --year-effect 0.5
      - --light p=0.9,0.8
      - --light psi=0.01,0.02
  - command: validate walk-forward
    bases: [lgd.csv --date default_date --fit-spec fit.yaml --target lgd]
    options:
      - --model lgd.yaml
      - --window 12
      - --weight w
      - --event 0
      - --predicts recovery
      - --resolved done
      - --include-open
      - --projected
      - --two-sided
      - --rho 0.5
      - --light auc=0.9,0.8
  - command: validate walk-forward
    bases: # These thresholds make every gap red, so that its p-value is in the reasons.
      - pd.csv --date month --fit-spec fit.yaml --target default --two-sided --light p=1,1
      - lgd.csv --date default_date --model lgd.yaml --two-sided --light p=1,1
    options: [--rho 0.5, --year-effect 0.5]
  - command: validate walk-forward
    bases: [pd.csv --date month --fit-spec fit.yaml --target default]
    options: [--kind lgd, --chart out/chart.svg, --require window<0]
  - command: validate compare
    bases:
      - pd.csv --model pd.yaml --model other.yaml
      - pd.csv --target default --score low,high
      - lgd.csv --model lgd.yaml --score low
    options:
      - --score high
      - --target late
      - --alpha 0.5
      - --weight w
      - --sampling-weights
      - --cluster occupancy
      - --event 0
      - --predicts recovery
      - --unit percent
      - --resolved done
      - --include-open
      - --include-defaulted
      - --projected
      - --rho 0.001
      - --year-effect 0.5
      - --light p=0.9,0.8
      - --light psi=0.01,0.02
  - command: validate compare
    bases: ["pd.csv --target default --score low,ample"]
    options: [--kind lgd, --model other.yaml, --two-sided, --chart out/chart.svg, --require n<0]
  - command: validate stability
    bases:
      - pd.csv lgd.csv
      - pd.csv lgd.csv --model pd.yaml
      - pd.csv lgd.csv --features occupancy
    options:
      - --model other.yaml
      - --features age
      - --categorical w
      - --by occupancy
      - --date default_date
      - --frequency year
      - --weight w
      - --buckets 4
      - --empty-share 0.01
      - --light psi=0.00001,0.00002
      - --light auc=0.9,0.8
  - command: validate stability
    bases: [pd.csv lgd.csv --date default_date]
    options: [--frequency quarter, --require max_psi<0]
  - command: validate stability
    bases: [pd.csv lgd.csv --features ltv]
    options: [--chart out/chart.svg]
  - command: validate migration
    bases: [start.csv end.csv --id id]
    options:
      - --grade old
      - --order C,B,A
      - --default-grade C
      - --default-grade X
      - --unrated-grade C
      - --target gone
      - --event 0
      - --light p=0.001,0.0001
      - --light psi=0.01,0.02
  - command: validate migration
    bases: [start.csv end.csv --id id --target gone]
    options: [--event 0, --require n<0]
  - command: validate diff
    bases:
      - pd.yaml other.yaml book.csv
      - pd.yaml other.yaml
      - lgd.yaml flat_lgd.yaml book.csv
      - line.yaml wider_line.yaml book.csv
    options: [--model flat_lgd.yaml, --model line.yaml, --ead drawn, --drawn used, --limit cap, --ccf 0.5, --weight w]
  - command: validate diff
    bases: [other.yaml pd.yaml]
    options: [--require changed<0]
