format: 1
written_by: baselcli 0.1.0
kind: stress
target: average_balance
section: region
period: period
frequency: quarter
target_mean: 188140.5038075583
intercept: 8718.723627846863
drivers:
  - column: average_balance
    coefficient: 0.9489441148797666
    lag: 1
    mean: 188336.74865766987
    low: 181649.33952586213
    high: 195082.27661140583
  - column: unemployment
    coefficient: -22.56224126997938
    lag: 1
    slopes: {R01: 92.58331821323648, R02: -6.658218334082131, R03: -14.499400023715836, R04: -161.67466493535605}
    mean: 6.222222222222222
    low: 4.233333333333333
    high: 10.266666666666667
sections: {R01: 0.0, R02: 788.6035615599249, R03: 700.4009510375326, R04: 1917.841773400578}
provenance:
  version: 0.1.0
  spec:
    section: region
    period: period
    target: average_balance
    features: [average_balance_lag1, unemployment_lag1]
    vary: [unemployment_lag1]
  data: {sha256: 72e9fc14a74c13f5ce387f0598e1b302aceb62e51ffba3908709efbebbedef94, bytes: 23327, rows: 120}
  result:
    n: 120
    sections: 4
    coefficients:
      intercept:
        estimate: 8718.723627846863
        std_error: 4958.300877574764
        statistic: 1.7584095526109784
        p_value: 0.08143398154947874
        cluster_std_error: 5745.1223584425015
        cluster_statistic: null
        driscoll_kraay_std_error: 5958.373661837181
        elasticity: null
      average_balance_lag1:
        estimate: 0.9489441148797666
        std_error: 0.02689415071989214
        statistic: 35.28440532527708
        p_value: 3.7299863532503143e-62
        cluster_std_error: 0.03140379418459232
        cluster_statistic: 30.217498857044102
        driscoll_kraay_std_error: 0.032010176090683
        driscoll_kraay_statistic: 29.645076371696994
        critical_t: 2.9683997141022784
        elasticity: 0.94993393574141
      unemployment_lag1*region=R01:
        estimate: 92.58331821323648
        std_error: 98.61779172963465
        statistic: 0.938809484469679
        p_value: 0.3498669418632691
        cluster_std_error: null
        cluster_statistic: null
        driscoll_kraay_std_error: 107.32780791255841
        driscoll_kraay_statistic: 0.8626219058593417
        critical_t: 2.9683997141022784
        elasticity: 0.003061934928072242
        long_run_elasticity: 0.05997222300351032
        mark: weak
      unemployment_lag1*region=R02:
        estimate: -6.658218334082131
        std_error: 102.11311055907785
        statistic: -0.065204343473897
        p_value: 0.9481285917406952
        cluster_std_error: null
        cluster_statistic: null
        driscoll_kraay_std_error: 58.80412104179196
        driscoll_kraay_statistic: -0.11322707007813533
        critical_t: 2.9683997141022784
        elasticity: -0.00022020199393698502
        long_run_elasticity: -0.0043129600714672395
        mark: weak
      unemployment_lag1*region=R03:
        estimate: -14.499400023715836
        std_error: 65.27907035420299
        statistic: -0.22211407032977598
        p_value: 0.824633236688152
        cluster_std_error: null
        cluster_statistic: null
        driscoll_kraay_std_error: 83.06494597657648
        driscoll_kraay_statistic: -0.17455498048243512
        critical_t: 2.9683997141022784
        elasticity: -0.0004795272002074318
        long_run_elasticity: -0.009392202271651454
        mark: weak
      unemployment_lag1*region=R04:
        estimate: -161.67466493535605
        std_error: 101.8464589137979
        statistic: -1.5874353085971924
        p_value: 0.11525868390022102
        cluster_std_error: null
        cluster_statistic: null
        driscoll_kraay_std_error: 90.3391762738375
        driscoll_kraay_statistic: -1.7896406808634753
        critical_t: 2.9683997141022784
        elasticity: -0.005346938445323173
        long_run_elasticity: -0.10472717166163056
        mark: weak
      region=R02:
        estimate: 788.6035615599249
        std_error: 865.8520267778608
        statistic: 0.9107832945712392
        p_value: 0.3643831925063109
        cluster_std_error: 253.1199192122966
        cluster_statistic: null
        driscoll_kraay_std_error: 574.7645590589095
        elasticity: null
      region=R03:
        estimate: 700.4009510375326
        std_error: 786.1092350160183
        statistic: 0.8909715340302049
        p_value: 0.3748716260726725
        cluster_std_error: 232.54477988099316
        cluster_statistic: null
        driscoll_kraay_std_error: 953.8614685514675
        elasticity: null
      region=R04:
        estimate: 1917.841773400578
        std_error: 933.746504602964
        statistic: 2.053921234453304
        p_value: 0.04233269782036224
        cluster_std_error: 279.6223327226225
        cluster_statistic: null
        driscoll_kraay_std_error: 1214.094737151618
        elasticity: null
    r2: 0.9571106023062759
    adj_r2: 0.954019474544566
    within_r2: 0.9236738840855642
    sigma: 582.2358276512487
    residual_autocorrelation: 0.13482565291035198
    mean_ratio: 1.0
    error_lags: 3
    tests:
      unit_root_average_balance:
        name: 'Unit root: average_balance'
        'null': it wanders without a mean
        statistic: -1.1505844255216304
        p_value: 0.6944839674227488
        df: null
        reason: null
        light: null
      unit_root_unemployment_lag1:
        name: 'Unit root: unemployment_lag1'
        'null': it wanders without a mean
        statistic: -3.878525793338373
        p_value: 0.0021986941125511626
        df: null
        reason: null
        light: null
      ljung_box:
        name: 'Ljung-Box: residuals'
        'null': no autocorrelation
        statistic: 2.302856581511139
        p_value: 0.5119738826951421
        df: 3
        reason: null
        light: null
    estimation_error:
      centres: {average_balance_lag1: 188336.74865766984, unemployment_lag1: 6.222222222222221}
      covariance:
        - [4277.202029447181, -0.7702073596776097, -338.15959758478124]
        - [-0.77020735967761, 0.0023502212350419256, 0.9731857535100158]
        - [-338.15959758478124, 0.9731857535100157, 2812.1099194822414]
    notes: ['Left out 4 rows that lack the target, a driver or a lag.', 'With 4 sections, clustered errors are unreliable.']
end: true
