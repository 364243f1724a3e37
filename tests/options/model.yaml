files:
  book.csv: |
    id,ltv,job,balance,owed,limit,line,exposure,factor
    =1+1,0.5,clerk,100,150,400,500,120,0.5
    2,0.9,pilot,200,250,400,600,230,0.7
  card.yaml: |
    {format: 1, kind: pd, method: logit, intercept: -3, calibration: {margin: 0.1}, terms: [
      {column: ltv, bands: [{below: 0.8, value: 0}, {value: 1}]},
      {column: job, levels: {clerk: 0, trader: 1}, unseen: 0.5}]}
  lgd.yaml: "{format: 1, kind: lgd, method: linear, intercept: 0.1, terms: [{column: ltv, coefficient: 0.3}]}"
  ead.yaml: "{format: 1, kind: ead, method: linear, factor: ccf, drawn: balance, limit: limit, intercept: 0.5, terms: []}"
setup:
  - fit-lgd workouts.csv --target lgd --features ltv --method linear -o fitted.yaml
cases:
  - command: score
    bases:
      - book.csv --model card.yaml -o out/scored.csv
      - book.csv --model lgd.yaml -o out/scored.csv
      - book.csv --model ead.yaml -o out/scored.csv
      - book.csv --model card.yaml --model lgd.yaml -o out/scored.csv
      - book.csv --model card.yaml --model lgd.yaml --ead exposure -o out/scored.csv
      - book.csv --model card.yaml --model lgd.yaml --drawn balance --limit limit --ccf 0.75 -o out/scored.csv
    options:
      - --ead owed
      - --drawn owed
      - --limit line
      - --ccf factor
      - --keep id
      - --strict
      - --excel-safe
      - --points
      - --reasons 2
      - --require n>5
  - command: export
    bases:
      - card.yaml --to sql -o out/model.sql
      - card.yaml --to sas -o out/model.sas
      - card.yaml --to python -o out/model.py
      - card.yaml --to pmml -o out/model.pmml
      - card.yaml --to xlsx -o out/model.xlsx
      - lgd.yaml --to sql -o out/model.sql
      - ead.yaml --to sql -o out/model.sql
    options:
      - --dialect sqlite
      - --table book
      - --keep id
      - --points
      - --reasons 2
      - --test-rows out/proof.csv
      - --drawn owed
      - --limit line
  - command: validate replicate
    bases: [fitted.yaml workouts.csv]
    options: [--require n<5]
