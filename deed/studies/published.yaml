# What the five papers report, for `deed reproduce`. A case names a bundled scenario, and may change its demand, its
# tie limit, or drop its zones. `figures` are the paper's, by total; `schedule` is the one it prints, in MW.
# A front's `point` is "cost" or "emission" for that end, or "compromise".
papageorgiou:
  title: Papageorgiou and Fraga, mixed integer quadratic programming
  cases:
  - {scenario: lee_breipohl_4, method: miqp, figures: {cost: 16223.2125}}
  - {scenario: lee_breipohl_15, method: miqp, figures: {cost: 32544.97}}
  - {scenario: orero_irving_15, method: miqp, figures: {cost: 32506.14}}

somasundaram:
  title: Somasundaram, Kuppusamy and Kumudini Devi, fast computation evolutionary programming
  cases:
  - {scenario: somasundaram_5, zones: false, method: fcepa, figures: {cost: 11491.02}, schedule: [[235, 235, 235, 235, 235]]}
  - {scenario: somasundaram_5, method: fcepa, figures: {cost: 11492.5}, schedule: [[238.33, 210, 250, 238.33, 238.33]]}
  - scenario: lee_breipohl_15
    method: fcepa
    figures: {cost: 32544.97}
    schedule: [[450, 450, 130, 130, 335, 455, 465, 60, 25, 20, 20, 55, 25, 15, 15]]

sayah:
  title: Sayah and Hamouda, adaptive differential evolution
  cases:
  - scenario: gaing_6
    method: ade
    figures: {cost: 15448.82}
    schedule: [[447.486, 173.307, 263.450, 139.056, 165.455, 87.123]]

srikrishna:
  title: Srikrishna and Sivarajan, sequential approach with matrix framework
  cases:
  - {scenario: taipower_40, demand: 9000, method: sequential, figures: {cost: 121039.18}}
  - {scenario: taipower_40, demand: 9500, method: sequential, figures: {cost: 128219.31}}
  - {scenario: taipower_40, demand: 10500, method: sequential, figures: {cost: 143721.71}}
  - scenario: gaing_15
    method: sequential
    figures: {cost: 32696.81}
    schedule: [[455, 380, 130, 130, 170, 460, 430, 60, 70.9033, 159, 80, 80, 25, 15, 15]]
  - {scenario: ceed_6, objective: ceed, method: sequential, figures: {cost: 37166.73, emission: 453.44}}
  - {scenario: two_area_4, demand: 800, tie_limit: 90, method: sequential, figures: {cost: 7811.94}}
  - {scenario: two_area_4, demand: 800, tie_limit: 120, method: sequential, figures: {cost: 7791.25}}
  - {scenario: two_area_4, demand: 800, tie_limit: 200, method: sequential, figures: {cost: 7754.70}}
  - {scenario: two_area_4, demand: 1030, tie_limit: 90, method: sequential, figures: {cost: 9874.20}}
  - {scenario: two_area_4, demand: 1030, tie_limit: 120, method: sequential, figures: {cost: 9846.01}}
  - {scenario: two_area_4, demand: 1030, tie_limit: 200, method: sequential, figures: {cost: 9789.42}}
  - {scenario: two_area_4, demand: 1120, tie_limit: 90, method: sequential, figures: {cost: 10700.80}, schedule: [[528, 166, 159, 267]]}
  - {scenario: two_area_4, demand: 1120, tie_limit: 120, method: sequential, figures: {cost: 10669.09}, schedule: [[506, 158, 173, 283]]}
  - {scenario: two_area_4, demand: 1120, tie_limit: 200, method: sequential, figures: {cost: 10604.68}, schedule: [[445, 139, 212, 324]]}
  - {scenario: lin_viviani_10, demand: 2500, method: sequential, figures: {cost: 526.24}}
  - {scenario: lin_viviani_10, demand: 2600, method: sequential, figures: {cost: 574.38}}
  - scenario: lin_viviani_10
    demand: 2700
    method: sequential
    figures: {cost: 623.81}
    schedule: [[218, 212, 281, 240, 278, 240, 288, 240, 428, 275]]

torchani:
  title: Torchani and others, NSGA-II
  cases:
  - scenario: torchani_10_static
    method: nsga2
    point: cost
    figures: {cost: 61775.4}
    schedule: [[165.657, 135.000, 73.0000, 60.0000, 221.551, 120.835, 130.000, 120.000, 20.0000, 10.0000]]
  - scenario: torchani_10_static
    method: nsga2
    point: emission
    figures: {emission: 3785.47}
    schedule: [[165.465, 136.471, 85.943, 87.8645, 135.325, 126.733, 91.4739, 91.9147, 79.6906, 55]]
  - scenario: torchani_10_static
    method: nsga2
    point: compromise
    figures: {cost: 62974.5, emission: 3880.30}
    schedule: [[165.092, 135.000, 78.3817, 85.9374, 123.237, 128.576, 129.019, 84.4827, 79.5035, 46.6442]]
  - scenario: torchani_10_static
    method: nsga
    point: cost
    figures: {cost: 61802.6}
    schedule: [[165.304, 135.000, 73.0000, 60.0000, 224.103, 118.647, 130.000, 120.000, 20.0000, 10.0000]]
  - scenario: torchani_10_static
    method: nsga
    point: emission
    figures: {emission: 3785.51}
    schedule: [[165.277, 138.754, 89.8068, 88.9776, 124.263, 126.764, 97.8403, 89.3054, 79.8941, 55.0000]]
  - scenario: torchani_10_static
    method: nsga
    point: compromise
    figures: {cost: 62486.2, emission: 3998.43}
    schedule: [[165.400, 135.073, 73.0000, 77.8433, 131.320, 124.444, 130.000, 120.000, 51.7425, 47.0783]]
  - scenario: day
    method: nsga2
    point: compromise
    figures: {cost: 2526555.72, emission: 302900.87}
    schedule:
    - [165.0185, 136.119, 73, 88.1843, 125.1063, 121.1142, 130, 119.4657, 52.5923, 45.27]
    - [165.1026, 135.1579, 81.5542, 108.405, 173.215, 122.5238, 100, 120, 80, 46.7179]
    - [165.0594, 135.7696, 130.6567, 127.3521, 183.7788, 159.8147, 129.6961, 120, 80, 54.571]
    - [165.5635, 182.8389, 164.0515, 160.2915, 225.3338, 159.3824, 130, 119.833, 79.8469, 54.9029]
    - [165.4107, 202.1567, 185.8223, 182.477, 240.209, 159.8194, 129.8451, 119.7818, 79.8544, 54.6686]
    - [205.1453, 218.9835, 245.006, 228.7587, 243, 160, 121.126, 120, 80, 55]
    - [200.0936, 220.9863, 294.5041, 278.7587, 243, 160, 106.1606, 120, 77.1945, 55]
    - [232.4056, 297.43, 259.7886, 263.0712, 243, 157.1222, 127.8133, 120, 80, 55]
    - [295.7609, 309.5763, 339.7886, 263.2257, 241.7996, 160, 130, 120, 80, 55]
    - [317.6374, 355.8988, 340, 300, 243, 160, 130, 120, 80, 55]
    - [358.3159, 412.7551, 340, 300, 243, 160, 130, 120, 74.8769, 55]
    - [379.7618, 434.7244, 339.9887, 299.999, 242.9959, 160, 129.9935, 119.9976, 80, 54.9757]
    - [346.8023, 381.7131, 340, 299.952, 242.9962, 159.9909, 130, 119.977, 79.9899, 55]
    - [302.4077, 308.1888, 300.5633, 295.9688, 243, 160, 130, 119.9821, 80, 55]
    - [228.2163, 264.2944, 285.2806, 270.8877, 243, 159.4424, 129.6214, 119.887, 79.9751, 54.5439]
    - [165.3236, 222.6713, 209.3282, 239.4035, 243, 159.4886, 129.903, 120, 54.6538, 54.5022]
    - [165.1747, 216.9418, 186.1643, 189.4035, 242.8615, 159.9508, 129.8344, 119.823, 55, 55]
    - [226.6097, 223.5607, 229.9497, 234.5908, 242.8186, 160, 130, 119.9758, 55, 54.7545]
    - [239.3959, 299.4056, 276.9271, 258.0446, 242.9016, 159.8063, 129.7669, 119.8321, 54.7896, 54.8522]
    - [276.0364, 342.83, 340, 300, 243, 160, 130, 120, 80, 55]
    - [302.8172, 308.8301, 298.5865, 298.2182, 242.3453, 159.9713, 129.7167, 119.7893, 80, 54.8529]
    - [224.9485, 228.8301, 218.5865, 258.753, 209.6452, 160, 130, 120, 80, 46.5327]
    - [165.4124, 149.0684, 141.616, 209.7076, 166.2512, 157.8307, 128.9253, 119.6998, 79.8154, 45.7563]
    - [165.5672, 135, 73, 138.1843, 175.1063, 145.5599, 123.5542, 120, 80, 53.6633]
