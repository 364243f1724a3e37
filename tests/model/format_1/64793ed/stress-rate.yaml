format: 1
written_by: baselcli 0.1.0
kind: stress
link: logit
target: default_rate
section: region
period: period
frequency: quarter
target_mean: 0.009180137331274933
zero_rate: 0.0004793359158102232
intercept: 19.92243023501079
drivers:
  - column: unemployment
    coefficient: 0.22683010789647653
    lag: 1
    mean: 6.222222222222222
    low: 4.233333333333333
    high: 10.266666666666667
  - column: fico
    coefficient: -0.03687460745857506
    mean: 716.193516359514
    low: 708.6801771117166
    high: 724.4521998015217
sections: {R01: 0.0, R02: 0.04103658254233622, R03: 0.4428353349802201, R04: 0.4600298701671228}
provenance:
  version: 0.1.0
  spec:
    section: region
    period: period
    target: default_rate
    features: [unemployment_lag1, fico]
    link: logit
    sign: {unemployment: +}
    back_test: 4
  data: {sha256: 72e9fc14a74c13f5ce387f0598e1b302aceb62e51ffba3908709efbebbedef94, bytes: 23327, rows: 120}
  result:
    n: 120
    sections: 4
    coefficients:
      intercept:
        estimate: 19.92243023501079
        std_error: 18.487220393251114
        statistic: 1.0776325381117655
        p_value: 0.28347282472323815
        cluster_std_error: 25.28107021287755
        cluster_statistic: null
        driscoll_kraay_std_error: 19.9663709450026
        elasticity: null
      unemployment_lag1:
        estimate: 0.22683010789647653
        std_error: 0.038441982582592765
        statistic: 5.900582973553226
        p_value: 3.7919335586682575e-08
        cluster_std_error: 0.0469026865383161
        cluster_statistic: 4.8361858272483556
        driscoll_kraay_std_error: 0.04322215390382188
        driscoll_kraay_statistic: 5.248005650093696
        critical_t: 3.310260381484243
        elasticity: 1.3984306084318512
      fico:
        estimate: -0.03687460745857506
        std_error: 0.025861240202074913
        statistic: -1.4258638476130203
        p_value: 0.15664021164055347
        cluster_std_error: 0.03544909380619106
        cluster_statistic: -1.0402129786498249
        driscoll_kraay_std_error: 0.02789547263677192
        driscoll_kraay_statistic: -1.3218850219431955
        critical_t: 3.310260381484243
        elasticity: -26.16691327642164
        mark: weak
      region=R02:
        estimate: 0.04103658254233622
        std_error: 0.16530453819844565
        statistic: 0.2482483723046515
        p_value: 0.8043888715981432
        cluster_std_error: 0.12464556529471389
        cluster_statistic: null
        driscoll_kraay_std_error: 0.18713389578689385
        elasticity: null
      region=R03:
        estimate: 0.4428353349802201
        std_error: 0.14530014319647683
        statistic: 3.047728138721874
        p_value: 0.002866137579843931
        cluster_std_error: 0.0697286966540284
        cluster_statistic: null
        driscoll_kraay_std_error: 0.1977985835355029
        elasticity: null
      region=R04:
        estimate: 0.4600298701671228
        std_error: 0.20572365872811144
        statistic: 2.2361544268231572
        p_value: 0.02728817204087129
        cluster_std_error: 0.21120048719747256
        cluster_statistic: null
        driscoll_kraay_std_error: 0.2715353135707724
        elasticity: null
    r2: 0.3279455525528808
    adj_r2: 0.2984694802964283
    within_r2: 0.24174388622754717
    sigma: 0.5195737877268981
    residual_autocorrelation: 0.19479294392462287
    mean_ratio: 0.917660448770163
    error_lags: 3
    tests:
      unit_root_default_rate:
        name: 'Unit root: default_rate'
        'null': it wanders without a mean
        statistic: -1.3067753640574677
        p_value: 0.6260669037564197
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
      unit_root_fico:
        name: 'Unit root: fico'
        'null': it wanders without a mean
        statistic: -5.217515154536733
        p_value: 8.096311159861955e-06
        df: null
        reason: null
        light: null
      ljung_box:
        name: 'Ljung-Box: residuals'
        'null': no autocorrelation
        statistic: 13.041944148197492
        p_value: 0.004546771243587439
        df: 3
        reason: null
        light: null
    persistent: [unemployment_lag1, fico]
    estimation_error:
      centres: {unemployment_lag1: 6.222222222222221, fico: 716.1935163595142}
      covariance:
        - [0.017304393244210466, -0.006596352806259491, -0.0004891570942763099]
        - [-0.006596352806259491, 0.005328745521331232, 0.0005826859537752918]
        - [-0.0004891570942763099, 0.0005826859537752918, 0.0022196250527852963]
    back_test:
      periods: 4
      n: 16
      rmse: 0.002504071485191481
      bias: 0.00047427208336128156
      naive_rmse: 0.003824692146823097
    notes: ['Left out 4 rows that lack the target, a driver or a lag.', 'With 4 sections, clustered errors are unreliable.']
    warnings: ['The residuals are autocorrelated and these drivers are persistent, which makes any t-value too large: unemployment_lag1,
        fico. The |t| needed is raised to as much as 3.3. Add default_rate_lag1 to --features, or use changes of the drivers.',
      'The logit link does not reproduce the mean of default_rate: its fitted values average 92% of the actual ones, and forecasts
        will be as far off. Fit with --link fractional.']
end: true
