# The key figures on out/index.html. Each is FILE:KEY:FORMAT, from what a step printed with --json.
title: A simulated mortgage book
figure:
  Long-run default rate: json/pd_graded.yaml.json:long_run_pd:percent
  AUC on the test sample: json/power.png.json:auc:ratio
  Long-run LGD: json/lgd_downturn.yaml.json:mean_calibrated:percent
  Downturn LGD: json/lgd_downturn.yaml.json:downturn_lgd:percent
  Exposure today: json/capital.csv.json:ead:money
  Expected loss in a year: json/scored.csv.json:best_estimate_expected_loss:money
  Risk-weighted assets: json/capital.csv.json:rwa:money
  Loss over a three-year recession: json/stressed_loans.csv.json:stressed_loss:money
  Lowest capital ratio in it: json/stressed_loans.csv.json:capital.lowest_ratio:percent
  Allowance under IFRS 9: json/allowance.csv.json:allowance:money
