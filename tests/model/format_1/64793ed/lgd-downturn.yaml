format: 1
written_by: baselcli 0.1.0
kind: lgd
method: linear
intercept: -0.3344418091956811
terms:
  - {column: ltv, coefficient: 0.6857791280931458, missing: 0.8234415173867228}
  - {column: unemployment, coefficient: 0.00891127155658993, missing: 6.838040042149631}
ranges:
  ltv: [0.472, 1.308]
  unemployment: [4.5, 10.3]
calibration: {scale: 1.0313744709563142, downturn_scale: 1.0313744709563142, downturn_add_on: 0.16378966263023714}
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv, unemployment]
    select: none
  data: {sha256: d4816ba9874bb5adba91067d528f6d7c334b50dd0ff0592f56c2a54ac2fe4f20, bytes: 135145, rows: 949}
  result:
    method: linear
    n: 949
    coefficients:
      intercept: {estimate: -0.3344418091956811, std_error: 0.04281414021957338, statistic: -7.8114802137912385, p_value: 1.4978843216840697e-14}
      ltv:
        estimate: 0.6857791280931458
        std_error: 0.053033649907180604
        statistic: 12.931018877512582
        p_value: 2.445066341097073e-35
        vif: 1.1830882837349765
      unemployment:
        estimate: 0.00891127155658993
        std_error: 0.004474711917726181
        statistic: 1.9914738022103067
        p_value: 0.04671601727177253
        vif: 1.1830882837349763
    log_likelihood: 195.02289189774874
    r2: 0.19316885945604745
    adj_r2: 0.19146308537455925
    sigma: 0.19733371619186868
    mean_actual: 0.2911928283639135
    mean_predicted: 0.2911928283639137
    mse: 0.03885844239093248
    lgd_r2: 0.19316885945604856
    tests:
      breusch_pagan:
        name: Breusch-Pagan
        'null': the residuals' variance does not depend on the features
        statistic: 31.82737685560355
        p_value: 1.2267976321538708e-07
        df: 2
        reason: null
        light: null
      jarque_bera:
        name: Jarque-Bera
        'null': the residuals have a normal distribution's skew and kurtosis
        statistic: 21.29533998805303
        p_value: 2.3756129085326864e-05
        df: 2
        reason: null
        light: null
      kolmogorov_smirnov:
        name: Kolmogorov-Smirnov
        'null': the residuals are normal (conservative, as their scale is estimated)
        statistic: 0.04413355763478878
        p_value: 0.04960134837070546
        df: null
        reason: null
        light: null
    notes: [Left out 195 rows in which lgd is missing or whose workout is still open (--projected or --include-open keeps
        those).]
    warnings: ['Accounts repeat in account, but errors and selection take the rows as independent, which can admit noise.
        Pass --cluster account.']
  calibration:
    version: 0.1.0
    spec: {long_run: default_date, moc_confidence: 0.9, stressed_lgd: 0.45, downturn_method: add-on}
    data: {sha256: d4816ba9874bb5adba91067d528f6d7c334b50dd0ff0592f56c2a54ac2fe4f20, bytes: 135145, rows: 949}
    result:
      n: 949
      mean_before: 0.2911928283639137
      mean_calibrated: 0.2911928283639137
      mean_final: 0.3003288493001043
      margin:
        total: 0.031374470956314154
        a: 0.0
        b: 0.0
        c: 0.031374470956314154
        confidence: 0.9
      scale: 1.0313744709563142
      long_run_lgd: 0.2911928283639137
      stressed_lgd: 0.45
      downturn_scale: 1.0313744709563142
      downturn_add_on: 0.16378966263023714
      downturn_lgd: 0.45
      reference_value: 0.34699876024545023
      loss_years:
        - period: '2016'
          n: 122
          mean_actual: 0.23130752524035736
          mean_predicted: 0.2686183231169653
          loss_rate: 0.2125834227830142
          mean_downturn: 0.43240798574720246
        - period: '2017'
          n: 148
          mean_actual: 0.24662138801893335
          mean_predicted: 0.2568944661578604
          loss_rate: 0.24902322769957025
          mean_downturn: 0.4206841287880975
        - period: '2018'
          n: 147
          mean_actual: 0.3269484899514249
          mean_predicted: 0.2868022307633089
          loss_rate: 0.3385020722984584
          mean_downturn: 0.4505918933935461
        - period: '2019'
          n: 207
          mean_actual: 0.3670490305394756
          mean_predicted: 0.35746069517908197
          loss_rate: 0.3651777077923552
          mean_downturn: 0.5212503578093192
        - period: '2020'
          n: 190
          mean_actual: 0.30889016815589404
          mean_predicted: 0.34043154742922044
          loss_rate: 0.3243746668949114
          mean_downturn: 0.5042212100594576
        - period: '2021'
          n: 135
          mean_actual: 0.2140207504968706
          mean_predicted: 0.24728870917287066
          loss_rate: 0.22555576082285375
          mean_downturn: 0.4110783718031078
end: true
