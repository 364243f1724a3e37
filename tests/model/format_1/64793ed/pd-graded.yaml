format: 1
written_by: baselcli 0.1.0
kind: pd
method: logit
intercept: 3.9384650260062606
terms:
  - {column: fico, coefficient: -0.014541934736470507, missing: 716.403939056113}
  - {column: ltv, coefficient: 1.9224253845578432, missing: 0.7632796505014993}
  - {column: dti, coefficient: 1.8091092453082662, missing: 0.3285005916492928}
  - column: occupancy
    levels: {investor: 0.48683031419427103, owner: 0.0}
    missing: 0.0
    unseen: 0.0
  - {column: unemployment, coefficient: 0.11448264464573504, missing: 6.3270396029366145}
ranges:
  fico: [532.0, 850.0]
  ltv: [0.31, 1.348]
  dti: [0.05, 0.61]
  unemployment: [4.6, 10.2]
calibration: {shift: -0.009727985632476342, margin: 0.15379818308667104}
master_scale:
  - {grade: '1', below: 0.01239, pd: 0.008663505201146884}
  - {grade: '2', below: 0.02235, pd: 0.017432453355103975}
  - {grade: '3', below: 0.0438, pd: 0.0317220261443102}
  - {grade: '4', below: 0.0598, pd: 0.051005143762994254}
  - {grade: '5', below: 0.1308, pd: 0.08375793953945875}
  - {grade: '6', pd: 0.17327482282058926}
provenance:
  version: 0.1.0
  spec:
    target: default
    features: [fico, ltv, dti, occupancy, unemployment]
    force: [fico, ltv, dti, occupancy, unemployment]
    sign: {fico: '-'}
  data: {sha256: fa1b7dfc21883d63619e203ad249820310d02ee5c787050e73cb05e7e6cb0a2b, bytes: 1715323, rows: 19342, window: 12}
  result:
    method: logit
    n: 19342
    coefficients:
      intercept: {estimate: 3.9384650260062606, std_error: 0.6154696913856256, statistic: 6.399120998370326, p_value: 1.5627396900821528e-10}
      fico:
        estimate: -0.014541934736470507
        std_error: 0.0008149822971985755
        statistic: -17.843252284690145
        p_value: 3.261483631258643e-71
        odds_ratio: 0.9855632885290234
        vif: 1.0025836076658625
        sign: as expected
      ltv:
        estimate: 1.9224253845578432
        std_error: 0.3198978414872131
        statistic: 6.009497830996418
        p_value: 1.8609885352671996e-09
        odds_ratio: 6.837521994971999
        vif: 1.164063147883849
      dti:
        estimate: 1.8091092453082662
        std_error: 0.5435098340356322
        statistic: 3.3285676394765322
        p_value: 0.0008729380498597761
        odds_ratio: 6.105006945940828
        vif: 1.0004114723694375
      occupancy=investor:
        estimate: 0.48683031419427103
        std_error: 0.09993683585556738
        statistic: 4.87138010750968
        p_value: 1.108214029029706e-06
        odds_ratio: 1.627150481611252
        vif: 1.0006794304737265
      unemployment:
        estimate: 0.11448264464573504
        std_error: 0.029601717424984176
        statistic: 3.8674325209628018
        p_value: 0.00010998724953026065
        odds_ratio: 1.1212931804547086
        vif: 1.1617538499647975
    defaults: 678
    log_likelihood: -2724.321843244312
    null_log_likelihood: -2937.87692540395
    aic: 5460.643686488624
    auc: 0.7163871071341418
    auc_corrected: 0.7141141525853961
    ks: 0.32509100541543856
    cutoffs:
      - max_pd: 0.009207892652304034
        approval_rate: 0.09998965980767242
        bad_rate: 0.0062047569803516025
        rejected_bad_rate: 0.03825827205882353
        defaults_avoided: 0.9823008849557522
      - max_pd: 0.013321320922809783
        approval_rate: 0.19997931961534485
        bad_rate: 0.009307135470527405
        rejected_bad_rate: 0.04148894920511826
        defaults_avoided: 0.9469026548672567
      - max_pd: 0.017177433973035738
        approval_rate: 0.3000206803846552
        bad_rate: 0.011718076856798208
        rejected_bad_rate: 0.04505502622054804
        defaults_avoided: 0.8997050147492626
      - max_pd: 0.02114519261060952
        approval_rate: 0.40001034019232756
        bad_rate: 0.013829649735039421
        rejected_bad_rate: 0.04920292977165015
        defaults_avoided: 0.8421828908554572
      - max_pd: 0.02571355794075431
        approval_rate: 0.5
        bad_rate: 0.015613690414641713
        rejected_bad_rate: 0.054492813566332336
        defaults_avoided: 0.7772861356932154
      - max_pd: 0.03140844721530213
        approval_rate: 0.5999896598076724
        bad_rate: 0.016889271865575182
        rejected_bad_rate: 0.062298048339149543
        defaults_avoided: 0.7109144542772861
      - max_pd: 0.039125068702047475
        approval_rate: 0.6999793196153449
        bad_rate: 0.019720806558830045
        rejected_bad_rate: 0.07082543511976563
        defaults_avoided: 0.6061946902654867
      - max_pd: 0.05070500805463126
        approval_rate: 0.8000206803846551
        bad_rate: 0.02261858601525139
        rejected_bad_rate: 0.08479834539813857
        defaults_avoided: 0.4837758112094396
      - max_pd: 0.0724126857412799
        approval_rate: 0.9000103401923276
        bad_rate: 0.027573529411764705
        rejected_bad_rate: 0.10237849017580145
        defaults_avoided: 0.2920353982300885
      - max_pd: 0.0958436197879028
        approval_rate: 0.9500051700961638
        bad_rate: 0.029551020408163264
        rejected_bad_rate: 0.13960703205791106
        defaults_avoided: 0.1991150442477876
      - max_pd: 0.38647595778169
        approval_rate: 1.0
        bad_rate: 0.035053251990487026
        rejected_bad_rate: null
        defaults_avoided: 0.0
    notes: ['Filled in missing values: fico, 505 rows with 716.4; dti, 1,595 rows with 0.3285.', 'Reference levels: occupancy=owner.']
    warnings: ['Accounts repeat in account, but errors and selection take the rows as independent, which can admit noise.
        Pass --cluster account.']
  calibration:
    version: 0.1.0
    spec: {long_run: month, moc_confidence: 0.9, grades: 6}
    data: {sha256: a069e0606ab51983b810e84a18cbc88ff393461a7e8f74919cebe33eeb29fcf1, bytes: 2449921, rows: 27625}
    result:
      n: 27625
      mean_before: 0.03518578039372176
      mean_calibrated: 0.034866290191653215
      mean_final: 0.04022866227410207
      mean_grade_pd: 0.04022866227410209
      shift: -0.009727985632476342
      long_run_pd: 0.034866290191653194
      margin:
        total: 0.15379818308667104
        a: 0.0
        b: 0.0
        c: 0.15379818308667104
        confidence: 0.9
      concentration_cv: 0.5541012123786676
      grades:
        - grade: '1'
          below: 0.01239
          pd: 0.008663505201146884
          n: 3868
          mean_score: 0.008663505201146884
          defaults: 22
          default_rate: 0.005687693898655636
          long_run_rate: 0.006358379374264263
          prudent_pd: 0.03642734214267384
        - grade: '2'
          below: 0.02235
          pd: 0.017432453355103975
          n: 6077
          mean_score: 0.017432453355103975
          defaults: 99
          default_rate: 0.016290933026164224
          long_run_rate: 0.016298171099603083
          prudent_pd: 0.041409041251528174
        - grade: '3'
          below: 0.0438
          pd: 0.0317220261443102
          n: 9119
          mean_score: 0.0317220261443102
          defaults: 243
          default_rate: 0.026647658734510363
          long_run_rate: 0.026371347234756374
          prudent_pd: 0.049915752818424204
        - grade: '4'
          below: 0.0598
          pd: 0.051005143762994254
          n: 3315
          mean_score: 0.051005143762994254
          defaults: 154
          default_rate: 0.04645550527903469
          long_run_rate: 0.04752982711091743
          prudent_pd: 0.07399193275326249
        - grade: '5'
          below: 0.1308
          pd: 0.08375793953945875
          n: 4418
          mean_score: 0.08375793953945875
          defaults: 311
          default_rate: 0.07039384336803983
          long_run_rate: 0.06966463101088684
          prudent_pd: 0.09055421780342679
        - grade: '6'
          below: null
          pd: 0.17327482282058926
          n: 828
          mean_score: 0.17327482282058926
          defaults: 137
          default_rate: 0.16545893719806765
          long_run_rate: 0.1665993668985177
          prudent_pd: 0.18320537826776118
      years:
        - period: '2016'
          cohorts: 1
          n: 4029
          defaults: 138
          default_rate: 0.03425167535368578
          by_grade:
            '1': 0.004754358161648178
            '2': 0.013429752066115703
            '3': 0.024645257654966394
            '4': 0.06290672451193059
            '5': 0.07927927927927927
            '6': 0.21333333333333335
        - period: '2017'
          cohorts: 1
          n: 4068
          defaults: 138
          default_rate: 0.03392330383480826
          by_grade:
            '1': 0.004552352048558422
            '2': 0.022750775594622543
            '3': 0.030346820809248554
            '4': 0.04835164835164835
            '5': 0.074487895716946
            '6': 0.13636363636363635
        - period: '2018'
          cohorts: 1
          n: 4019
          defaults: 198
          default_rate: 0.04926598656382185
          by_grade:
            '1': 0.0048543689320388345
            '2': 0.02594033722438392
            '3': 0.035328046142754144
            '4': 0.05185185185185185
            '5': 0.09293193717277487
            '6': 0.19310344827586207
        - period: '2019'
          cohorts: 1
          n: 3938
          defaults: 180
          default_rate: 0.0457084814626714
          by_grade:
            '1': 0.009852216748768473
            '2': 0.013307984790874524
            '3': 0.018502202643171806
            '4': 0.03421461897356143
            '5': 0.06481481481481481
            '6': 0.16524216524216523
        - period: '2020'
          cohorts: 1
          n: 3849
          defaults: 130
          default_rate: 0.033775006495193556
          by_grade:
            '1': 0.01015228426395939
            '2': 0.012178619756427604
            '3': 0.03048780487804878
            '4': 0.03716814159292035
            '5': 0.05673758865248227
            '6': 0.11940298507462686
        - period: '2021'
          cohorts: 1
          n: 3839
          defaults: 91
          default_rate: 0.023704089606668404
          by_grade:
            '1': 0.006693440428380187
            '2': 0.011881188118811881
            '3': 0.02227342549923195
            '4': 0.050445103857566766
            '5': 0.051094890510948905
            '6': 0.21875
        - period: '2022'
          cohorts: 1
          n: 3883
          defaults: 91
          default_rate: 0.02343548802472315
          by_grade:
            '1': 0.0036496350364963502
            '2': 0.014598540145985401
            '3': 0.023015873015873017
            '4': 0.04777070063694268
            '5': 0.06830601092896176
            '6': 0.12
      cohorts:
        - {period: 2016-12, n: 4029, defaults: 138, default_rate: 0.03425167535368578}
        - {period: 2017-12, n: 4068, defaults: 138, default_rate: 0.03392330383480826}
        - {period: 2018-12, n: 4019, defaults: 198, default_rate: 0.04926598656382185}
        - {period: 2019-12, n: 3938, defaults: 180, default_rate: 0.0457084814626714}
        - {period: 2020-12, n: 3849, defaults: 130, default_rate: 0.033775006495193556}
        - {period: 2021-12, n: 3839, defaults: 91, default_rate: 0.023704089606668404}
        - {period: 2022-12, n: 3883, defaults: 91, default_rate: 0.02343548802472315}
end: true
