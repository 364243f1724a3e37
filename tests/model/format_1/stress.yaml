format: 1
written_by: baselcli 0.1.0
kind: stress
link: logit
target: default_rate
section: region
period: period
frequency: quarter
target_mean: 0.010281595264669891
zero_rate: 0.0005065698059967648
intercept: -6.094032022470574
drivers:
  - column: unemployment
    coefficient: 0.35818848255226615
    lag: 1
    slopes:
      R01: 0.24450724399012128
      R02: 0.20196202955179648
      R03: 0.4206573867213328
      R04: 0.679886019926548
      R05: 0.3990271611154591
      R06: 0.20309105400834
    mean: 6.339629629629629
    low: 4.433333333333334
    high: 10.133333333333333
  - column: default_rate
    coefficient: 0.019386815965569057
    lag: 1
    mean: 0.01035199344743652
    low: 0.0010131396119935296
    high: 0.04316825400902542
sections:
  R01: 0.0
  R02: 0.14123859918575074
  R03: -1.0883933444896408
  R04: -2.9454477192597173
  R05: -1.2145920669065868
  R06: 0.061760224465240876
provenance:
  version: 0.1.0
  spec:
    section: region
    period: period
    target: default_rate
    features: [unemployment_lag1, default_rate_lag1]
    link: logit
    vary: [unemployment]
  data: {sha256: 00cfdc72e8677f77d133706985e5a4ad5cb3d2333ba8190bdbb779b84784aee9, rows: 180}
  result:
    n: 180
    sections: 6
    coefficients:
      intercept:
        estimate: -6.094032022470574
        std_error: 0.6149926779059747
        statistic: -9.909113134843341
        p_value: 1.7027116808689583e-18
        cluster_std_error: 0.5898347115420793
        cluster_statistic: null
        elasticity: null
      unemployment_lag1*region=R01:
        estimate: 0.24450724399012128
        std_error: 0.05930686878542252
        statistic: 4.122747482669673
        p_value: 5.887104834522507e-05
        cluster_std_error: null
        cluster_statistic: null
        elasticity: 1.5341480182726168
        long_run_elasticity: 1.5644782705866114
      unemployment_lag1*region=R02:
        estimate: 0.20196202955179648
        std_error: 0.0842805562703331
        statistic: 2.3963063189093767
        p_value: 0.017666354151681996
        cluster_std_error: null
        cluster_statistic: null
        elasticity: 1.2672002773697888
        long_run_elasticity: 1.292252947442827
      unemployment_lag1*region=R03:
        estimate: 0.4206573867213328
        std_error: 0.08167456611997195
        statistic: 5.1504085874595065
        p_value: 7.252923602785755e-07
        cluster_std_error: null
        cluster_statistic: null
        elasticity: 2.6393929508131233
        long_run_elasticity: 2.6915740006208706
      unemployment_lag1*region=R04:
        estimate: 0.679886019926548
        std_error: 0.18190654148652743
        statistic: 3.7375567385898676
        p_value: 0.0002548782838207302
        cluster_std_error: null
        cluster_statistic: null
        elasticity: 4.265909562023905
        long_run_elasticity: 4.350247000018024
      unemployment_lag1*region=R05:
        estimate: 0.3990271611154591
        std_error: 0.061931269505524536
        statistic: 6.443064453569197
        p_value: 1.2017364879375981e-09
        cluster_std_error: null
        cluster_statistic: null
        elasticity: 2.503675222346226
        long_run_elasticity: 2.553173119746999
      unemployment_lag1*region=R06:
        estimate: 0.20309105400834
        std_error: 0.06629455082135732
        statistic: 3.0634652696509796
        p_value: 0.002551303960026064
        cluster_std_error: null
        cluster_statistic: null
        elasticity: 1.274284282752703
        long_run_elasticity: 1.2994770042862904
      default_rate_lag1:
        estimate: 0.019386815965569057
        std_error: 0.07974717623624739
        statistic: 0.24310347877568098
        p_value: 0.8082235795769902
        cluster_std_error: 0.09507091272663634
        cluster_statistic: 0.20391953132198537
        elasticity: 0.019386815965569057
        mark: weak
      region=R02:
        estimate: 0.14123859918575074
        std_error: 0.6789583778021334
        statistic: 0.20802247060115286
        p_value: 0.8354648984467767
        cluster_std_error: 0.004331660480645417
        cluster_statistic: null
        elasticity: null
      region=R03:
        estimate: -1.0883933444896408
        std_error: 0.5753790475846357
        statistic: -1.8916110154837416
        p_value: 0.06027389196841746
        cluster_std_error: 0.08367682483122217
        cluster_statistic: null
        elasticity: null
      region=R04:
        estimate: -2.9454477192597173
        std_error: 1.141442285177157
        statistic: -2.5804613667370577
        p_value: 0.010726959157799889
        cluster_std_error: 0.32959059591914985
        cluster_statistic: null
        elasticity: null
      region=R05:
        estimate: -1.2145920669065868
        std_error: 0.5216556357819379
        statistic: -2.3283407359070685
        p_value: 0.021092519311899302
        cluster_std_error: 0.11987505199570385
        cluster_statistic: null
        elasticity: null
      region=R06:
        estimate: 0.061760224465240876
        std_error: 0.5618048360638884
        statistic: 0.10993181350652792
        p_value: 0.9125954444738397
        cluster_std_error: 0.013499213049659635
        cluster_statistic: null
        elasticity: null
    r2: 0.48289521028540106
    adj_r2: 0.44573797988674724
    within_r2: 0.46576108787144677
    sigma: 0.5225601585427239
    residual_autocorrelation: 0.04890022322754071
    notes: ['Left out 6 rows that lack the target, a driver or a lag.', 'With 6 sections, clustered errors are unreliable.']
end: true
