format: 1
written_by: baselcli 0.1.0
kind: lgd
method: tobit
intercept: -0.3077183438233693
terms:
  - {column: ltv, coefficient: 0.7273269073048316, missing: 0.8234415173867228}
sigma: 0.19743412164735052
limits: [0.0, 1.0]
ranges:
  ltv: [0.472, 1.308]
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv]
    select: none
    method: tobit
  data: {sha256: d4816ba9874bb5adba91067d528f6d7c334b50dd0ff0592f56c2a54ac2fe4f20, bytes: 135145, rows: 949}
  result:
    method: tobit
    n: 949
    coefficients:
      intercept: {estimate: -0.3077183438233693, std_error: 0.04067757635152667, statistic: -7.564815100195132, p_value: 3.884166986671213e-14}
      ltv:
        estimate: 0.7273269073048316
        std_error: 0.04878247806969036
        statistic: 14.90959328195211
        p_value: 2.854862059540216e-50
        vif: 1.0
    log_likelihood: 193.0377776631306
    sigma: 0.19743412164735052
    sigma_std_error: 0.004531835195044653
    mean_actual: 0.2911928283639135
    mean_predicted: 0.30052086655993415
    mse: 0.03922993106915422
    lgd_r2: 0.18545551287016604
    notes: [Left out 195 rows in which lgd is missing or whose workout is still open (--projected or --include-open keeps
        those)., Censored 0 rows at 0 and 0 at 1.]
    warnings: ['Accounts repeat in account, but errors and selection take the rows as independent, which can admit noise.
        Pass --cluster account.']
end: true
