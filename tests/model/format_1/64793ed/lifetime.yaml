format: 1
written_by: baselcli 0.1.0
kind: lifetime
method: logit
age: age
ages: [1.0, 166.0]
drivers: {ltv: 0.7591721805412532, unemployment: 6.167549050055302}
intercept: 0.8517820601068963
terms:
  - column: age
    bands:
      - {below: 7.0, value: 0.0}
      - {below: 13.0, value: 0.14436751075061227}
      - {below: 19.0, value: 0.2763617909106524}
      - {below: 25.0, value: 0.08816143039901442}
      - {below: 37.0, value: 0.12737004892218015}
      - {below: 49.0, value: 0.09101512813551822}
      - {below: 61.0, value: 0.22666024929302886}
      - {below: 85.0, value: 0.15384427851488736}
      - {below: 121.0, value: 0.1948598621275229}
      - {value: 0.1661735161993169}
  - {column: fico, coefficient: -0.013388298485234023, missing: 717.0066185082858}
  - {column: ltv, coefficient: 2.088144110283333, missing: 0.7591721805412532}
  - {column: unemployment, coefficient: 0.1458362050914795, missing: 6.167549050055302}
prepayment:
  intercept: -5.661916364085043
  terms:
    - column: age
      bands:
        - {below: 7.0, value: 0.0}
        - {below: 13.0, value: 0.1705121379821686}
        - {below: 19.0, value: 0.013087945134575757}
        - {below: 25.0, value: -0.055486727354644286}
        - {below: 37.0, value: -0.038410277792341366}
        - {below: 49.0, value: 0.017339768102770263}
        - {below: 61.0, value: -0.025315594751093393}
        - {below: 85.0, value: 0.027725896869715355}
        - {below: 121.0, value: 0.1322985850736984}
        - {value: 0.05878453254007733}
    - {column: fico, coefficient: 0.0007224621820612458, missing: 717.1093005216296}
    - {column: ltv, coefficient: -0.16138625724899436, missing: 0.7590417485251805}
    - {column: unemployment, coefficient: 0.015601326624949669, missing: 6.166310997685647}
ranges:
  fico: [521.0, 850.0]
  ltv: [0.292, 1.348]
  unemployment: [4.1, 10.3]
provenance:
  version: 0.1.0
  spec:
    features: [fico, ltv, unemployment]
    select: none
    id: account
    age: age
  data: {sha256: 640434091f64cf22dacbd28db621354aa7ef49543bf2485cc55d696066ae421c, bytes: 4827611, rows: 367074}
  result:
    method: logit
    n: 367074
    clusters: 6964
    defaults: 1097
    prepaid: 2157
    coefficients:
      intercept: {estimate: 0.8517820601068963, std_error: 0.45412009974074885, statistic: 1.8756757531612616, p_value: 0.06069981732115302}
      age=[7, 13):
        estimate: 0.14436751075061227
        std_error: 0.19235891382715883
        statistic: 0.7505111558299372
        p_value: 0.4529469074624368
        odds_ratio: 1.1553086188517843
        vif: 1.90070139338685
      age=[13, 19):
        estimate: 0.2763617909106524
        std_error: 0.18915944167459983
        statistic: 1.4609991891711214
        p_value: 0.14401566394702284
        odds_ratio: 1.3183247356648415
        vif: 1.8964100312978653
      age=[19, 25):
        estimate: 0.08816143039901442
        std_error: 0.19813408717975736
        statistic: 0.4449584200977486
        p_value: 0.6563498029132533
        odds_ratio: 1.092164416335703
        vif: 1.8938640410029763
      age=[25, 37):
        estimate: 0.12737004892218015
        std_error: 0.17027029709514174
        statistic: 0.7480462012174075
        p_value: 0.45443229047784817
        odds_ratio: 1.1358372553745801
        vif: 2.7186118982622767
      age=[37, 49):
        estimate: 0.09101512813551822
        std_error: 0.17094249931045147
        statistic: 0.5324312473647888
        p_value: 0.594427348058942
        odds_ratio: 1.0952855747617385
        vif: 2.7640921809213457
      age=[49, 61):
        estimate: 0.22666024929302886
        std_error: 0.16593200760594665
        statistic: 1.3659826850965302
        p_value: 0.17194439812129542
        odds_ratio: 1.2544036110201633
        vif: 2.815748983858959
      age=[61, 85):
        estimate: 0.15384427851488736
        std_error: 0.1539050219841859
        statistic: 0.9996053184716429
        p_value: 0.3175015483062808
        odds_ratio: 1.1663092532276702
        vif: 4.160108465135805
      age=[85, 121):
        estimate: 0.1948598621275229
        std_error: 0.1538854682489677
        statistic: 1.2662655177567754
        p_value: 0.20541803784136708
        odds_ratio: 1.215140687326646
        vif: 4.122634818336107
      age=[121, inf):
        estimate: 0.1661735161993169
        std_error: 0.18887625670171643
        statistic: 0.8798009824058884
        p_value: 0.37896713238623647
        odds_ratio: 1.1807779680542023
        vif: 2.436613156733721
      fico:
        estimate: -0.013388298485234023
        std_error: 0.0005961910759358502
        statistic: -22.45638860698847
        p_value: 1.1083926899811605e-111
        odds_ratio: 0.9867009261503874
        vif: 1.002757080504537
      ltv:
        estimate: 2.088144110283333
        std_error: 0.24932388053217103
        statistic: 8.375227057377254
        p_value: 5.5117501703018994e-17
        odds_ratio: 8.069924368326317
        vif: 1.1931684756549852
      unemployment:
        estimate: 0.1458362050914795
        std_error: 0.02187542040627892
        statistic: 6.666669823160062
        p_value: 2.616728683407321e-11
        odds_ratio: 1.157006660729263
        vif: 1.1642932726335213
    log_likelihood: -7140.127972504639
    null_log_likelihood: -7472.202929969334
    aic: 14306.255945009278
    auc: 0.7081799470195498
    ks: 0.3090228067467585
    prepayment:
      n: 365977
      clusters: 6964
      events: 2157
      coefficients:
        intercept: {estimate: -5.661916364085043, std_error: 0.3533535460870037, statistic: -16.023374964775222, p_value: 8.775512507494632e-58}
        age=[7, 13):
          estimate: 0.1705121379821686
          std_error: 0.1349815986319637
          statistic: 1.2632250596400274
          p_value: 0.20650830935034015
          odds_ratio: 1.1859120464257418
          vif: 1.9004576378308065
        age=[13, 19):
          estimate: 0.013087945134575757
          std_error: 0.14014506030238652
          statistic: 0.09338855830049461
          p_value: 0.9255948799466521
          odds_ratio: 1.0131739671626954
          vif: 1.895922604367273
        age=[19, 25):
          estimate: -0.055486727354644286
          std_error: 0.14287684326081937
          statistic: -0.3883535364324516
          p_value: 0.6977544236716282
          odds_ratio: 0.9460245798358536
          vif: 1.893929381919517
        age=[25, 37):
          estimate: -0.038410277792341366
          std_error: 0.12217804971191742
          statistic: -0.3143795295710533
          p_value: 0.7532328016228593
          odds_ratio: 0.9623180421657802
          vif: 2.71865306782823
        age=[37, 49):
          estimate: 0.017339768102770263
          std_error: 0.12032653923341059
          statistic: 0.14410593218454004
          p_value: 0.885416820413412
          odds_ratio: 1.017490974579129
          vif: 2.7643493920252142
        age=[49, 61):
          estimate: -0.025315594751093393
          std_error: 0.12048342833967372
          statistic: -0.21011681938301283
          p_value: 0.8335764985229501
          odds_ratio: 0.9750021579047545
          vif: 2.815250730958218
        age=[61, 85):
          estimate: 0.027725896869715355
          std_error: 0.11004650942450639
          statistic: 0.25194708141775046
          p_value: 0.8010819673925279
          odds_ratio: 1.0281138365746072
          vif: 4.15967582377679
        age=[85, 121):
          estimate: 0.1322985850736984
          std_error: 0.10964863414961103
          statistic: 1.2065684730115511
          p_value: 0.22759837434411703
          odds_ratio: 1.1414490880505457
          vif: 4.1213724248925985
        age=[121, inf):
          estimate: 0.05878453254007733
          std_error: 0.12765755761380757
          statistic: 0.46048611330880684
          p_value: 0.6451673368294537
          odds_ratio: 1.060546702815615
          vif: 2.437391869398786
        fico:
          estimate: 0.0007224621820612458
          std_error: 0.00042807027037111635
          statistic: 1.6877186575813963
          p_value: 0.09146524852232384
          odds_ratio: 1.0007227232207232
          vif: 1.00282084670761
        ltv:
          estimate: -0.16138625724899436
          std_error: 0.17781000699525887
          statistic: -0.9076331528027979
          p_value: 0.36407207241465567
          odds_ratio: 0.8509633168696157
          vif: 1.192848506917956
        unemployment:
          estimate: 0.015601326624949669
          std_error: 0.01802628381385933
          statistic: 0.8654765888549221
          p_value: 0.3867772600496082
          odds_ratio: 1.0157236626948487
          vif: 1.1637858048037146
      steps: []
      dropped: {}
      log_likelihood: -13217.184282211943
      null_log_likelihood: -13224.350025996244
      aic: 26460.368564423887
      auc: 0.5237685829805693
      ks: 0.0436230520694143
    drivers: [ltv, unemployment]
    notes: ['Filled in missing values: fico, 10,196 rows with 717.01.', 'These change during a loan''s life, so `ecl` needs
        a path for each: ltv, unemployment.']
end: true
