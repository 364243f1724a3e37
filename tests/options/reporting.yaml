# A report takes a second to draw, so each option is tried on a kind that uses it. tests/reporting/test_options.py
# holds the options of the other kinds.
files:
  notes.md: "## Purpose\nTo rank loans."
  figures.json: '{"auc": 0.8}'
  pd.yaml: "{format: 1, kind: pd, method: logit, intercept: -2.5, terms: []}"
  lgd.yaml: "{format: 1, kind: lgd, method: linear, intercept: 0.45, terms: []}"
  ead.yaml: "{format: 1, kind: ead, method: linear, factor: ccf, drawn: drawn, limit: limit, intercept: 0.5, terms: []}"
  hazard.yaml: "{format: 1, kind: lifetime, method: logit, age: age, intercept: -2.5, terms: []}"
setup:
  - >-
    prep convert workouts.csv --where "age % 5 = 1" --keep default_date,age,occupancy,resolved,lgd,ead
    --derive "event=(lgd > 0.6)::int" --derive "w=1 + age % 3" --derive "done=(age % 4 > 0)::int"
    --derive "drawn=ead * ltv / 2" --derive "limit=ead * 1.2" --derive "projected_lgd=least(lgd + 0.1, 1)" -o small.csv
  - prep convert small.csv --where "age > 30" -o older.csv
  - stress fit panel.csv --section region --period period --target default_rate --features unemployment -o stress.yaml
cases:
  - command: report
    bases: [stress.yaml panel.csv -o out/report.html]
    options: [--title Rates, --by region, --date period]
  - command: report
    bases: [pd.yaml small.csv --target event -o out/report.html]
    options:
      - --notes notes.md
      - --event 0
      - --rho 0.2
      - --weight w
      - --sampling-weights
      - --frequency year
      - --walk-forward
      - --replicate
      - --recoveries figures.json
      - --challenger pd.yaml
      - --previous pd.yaml
  - command: report
    bases: [lgd.yaml small.csv --target lgd -o out/report.html]
    options:
      - --predicts recovery
      - --unit percent
      - --resolved done
      - --include-open
      - --projected
      - --initial-gauc 0.7
      - --two-sided
      - --light auc=0.9,0.8
  - command: report
    bases: [ead.yaml small.csv -o out/report.html]
    options: [--target drawn, --year-effect 0.5, --cluster occupancy, --require validation.n<0]
  - command: report
    bases: [hazard.yaml small.csv -o out/report.html]
    options: [--development older.csv, --workbook out/tables.xlsx]
  - command: index
    bases: [. -o out/index.html]
    options: [--title Models, "--figure AUC=figures.json:auc"]
