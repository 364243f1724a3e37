format: 1
written_by: baselcli 0.1.0
kind: lgd
method: beta
intercept: -3.348061934326812
terms:
  - {column: ltv, coefficient: 2.828570296625226, missing: 0.8234415173867228}
precision: 2.8531060433794133
ranges:
  ltv: [0.472, 1.308]
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv]
    select: none
    method: beta
  data: {sha256: d4816ba9874bb5adba91067d528f6d7c334b50dd0ff0592f56c2a54ac2fe4f20, bytes: 135145, rows: 949}
  result:
    method: beta
    n: 949
    coefficients:
      intercept: {estimate: -3.348061934326812, std_error: 0.2165743692892548, statistic: -15.459178966164597, p_value: 6.542714449547656e-54}
      ltv:
        estimate: 2.828570296625226
        std_error: 0.25511741645348357
        statistic: 11.087327301862079
        p_value: 1.4454193677262436e-28
        vif: 1.0
    log_likelihood: 419.1695382511009
    precision: 2.8531060433794133
    precision_std_error: 0.12328031714966628
    mean_actual: 0.2911928283639135
    mean_predicted: 0.27126096135863526
    mse: 0.040096006385984206
    lgd_r2: 0.16747289461066628
    notes: [Left out 195 rows in which lgd is missing or whose workout is still open (--projected or --include-open keeps
        those).]
    warnings: ['Accounts repeat in account, but errors and selection take the rows as independent, which can admit noise.
        Pass --cluster account.']
end: true
