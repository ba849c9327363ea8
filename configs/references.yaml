# The works that reports cite, under the words that cite them. A DOI is given only where it was checked.
Carlson et al. 2010:
  author: Carlson, S. M. and Kottas, A. and Mangel, M.
  title: Bayesian analysis of size-dependent overwinter mortality from size-frequency distributions
  journal: Ecology
  volume: 91
  pages: 1016-1024
Munch et al. 2003:
  author: Munch, S. B. and Mangel, M. and Conover, D. O.
  title: "Quantifying natural selection on body size from field data: winter mortality in Menidia menidia"
  journal: Ecology
  volume: 84
  pages: 2168-2177
Curzon 2011:
  type: mastersthesis
  author: Curzon, R.
  title: "Estimating rates of natural mortality for fish using Bayesian linear regression methods: a comprehensive approach"
  school: University of California, Santa Cruz
Trukhanova et al. 2018:
  author: Trukhanova, I. S. and Conn, P. B. and Boveng, P. L.
  title: "Taxonomy-based hierarchical analysis of natural mortality: polar and subpolar phocid seals"
  journal: Ecology and Evolution
  volume: 8
  pages: 10530-10541
  doi: 10.1002/ece3.4522
Millar 2015:
  author: Millar, R. B.
  title: A better estimator of mortality rate from age-frequency data
  journal: Canadian Journal of Fisheries and Aquatic Sciences
  volume: 72
  pages: 364-375
Lebreton et al. 1992:
  author: Lebreton, J.-D. and Burnham, K. P. and Clobert, J. and Anderson, D. R.
  title: "Modeling survival and testing biological hypotheses using marked animals: a unified approach with case studies"
  journal: Ecological Monographs
  volume: 62
  pages: 67-118
  doi: 10.2307/2937171
Pradel 1993:
  type: book
  author: Pradel, R.
  title: "Flexibility in survival analysis from recapture data: handling trap-dependence. In Marked individuals in the study of bird population, pages 29-37"
  publisher: Birkhäuser
Pradel et al. 1997:
  author: Pradel, R. and Hines, J. E. and Lebreton, J.-D. and Nichols, J. D.
  title: Capture-recapture survival models taking account of transients
  journal: Biometrics
  volume: 53
  pages: 60-72
  doi: 10.2307/2533097
Pradel et al. 2005:
  author: Pradel, R. and Gimenez, O. and Lebreton, J.-D.
  title: Principles and interest of GOF tests for multistate capture-recapture models
  journal: Animal Biodiversity and Conservation
  volume: 28
  pages: 189-204
Carpenter et al. 2017:
  author: Carpenter, B. and Gelman, A. and Hoffman, M. D. and Lee, D. and Goodrich, B. and Betancourt, M. and Brubaker, M. and Guo, J. and Li, P. and Riddell, A.
  title: "Stan: a probabilistic programming language"
  journal: Journal of Statistical Software
  volume: 76
  pages: 1-32
  doi: 10.18637/jss.v076.i01
Hoffman and Gelman 2014:
  author: Hoffman, M. D. and Gelman, A.
  title: "The No-U-Turn sampler: adaptively setting path lengths in Hamiltonian Monte Carlo"
  journal: Journal of Machine Learning Research
  volume: 15
  pages: 1593-1623
Vehtari et al. 2021:
  author: Vehtari, A. and Gelman, A. and Simpson, D. and Carpenter, B. and Bürkner, P.-C.
  title: "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of MCMC"
  journal: Bayesian Analysis
  volume: 16
  pages: 667-718
  doi: 10.1214/20-BA1221
Vehtari et al. 2017:
  author: Vehtari, A. and Gelman, A. and Gabry, J.
  title: Practical Bayesian model evaluation using leave-one-out cross-validation and WAIC
  journal: Statistics and Computing
  volume: 27
  pages: 1413-1432
  doi: 10.1007/s11222-016-9696-4
Kass and Raftery 1995:
  author: Kass, R. E. and Raftery, A. E.
  title: Bayes factors
  journal: Journal of the American Statistical Association
  volume: 90
  pages: 773-795
  doi: 10.1080/01621459.1995.10476572
Gelman et al. 1996:
  author: Gelman, A. and Meng, X.-L. and Stern, H.
  title: Posterior predictive assessment of model fitness via realized discrepancies
  journal: Statistica Sinica
  volume: 6
  pages: 733-807
Spiegelhalter et al. 2002:
  author: Spiegelhalter, D. J. and Best, N. G. and Carlin, B. P. and van der Linde, A.
  title: Bayesian measures of model complexity and fit
  journal: "Journal of the Royal Statistical Society: Series B (Statistical Methodology)"
  volume: 64
  pages: 583-639
  doi: 10.1111/1467-9868.00353
Kish 1965:
  type: book
  author: Kish, L.
  title: Survey sampling
  publisher: John Wiley and Sons
Freedman and Diaconis 1981:
  author: Freedman, D. and Diaconis, P.
  title: "On the histogram as a density estimator: L2 theory"
  journal: Zeitschrift für Wahrscheinlichkeitstheorie und verwandte Gebiete
  volume: 57
  pages: 453-476
  doi: 10.1007/BF01025868
Nelder and Mead 1965:
  author: Nelder, J. A. and Mead, R.
  title: A simplex method for function minimization
  journal: The Computer Journal
  volume: 7
  pages: 308-313
  doi: 10.1093/comjnl/7.4.308
Siler 1979:
  author: Siler, W.
  title: A competing-risk model for animal mortality
  journal: Ecology
  volume: 60
  pages: 750-757
  doi: 10.2307/1936612
Choquet et al. 2011:
  author: Choquet, R. and Viallefont, A. and Rouan, L. and Gaanoun, K. and Gaillard, J.-M.
  title: A semi-Markov model to assess reliably survival patterns from birth to death in free-ranging populations
  journal: Methods in Ecology and Evolution
  volume: 2
  pages: 383-389
  doi: 10.1111/j.2041-210X.2011.00088.x
Fridriksson 1934:
  author: Fridriksson, A.
  title: On the calculation of age-distribution within a stock of cod by means of relatively few age-determinations as a key to measurements on a large scale
  journal: Rapports et Procès-Verbaux des Réunions du Conseil International pour l'Exploration de la Mer
  volume: 86
  pages: 1-14
von Bertalanffy 1938:
  author: von Bertalanffy, L.
  title: A quantitative theory of organic growth (inquiries on growth laws. II)
  journal: Human Biology
  volume: 10
  pages: 181-213
Beverton and Holt 1956:
  author: Beverton, R. J. H. and Holt, S. J.
  title: A review of methods for estimating mortality rates in exploited fish populations, with special reference to sources of bias in catch sampling
  journal: Rapports et Procès-Verbaux des Réunions du Conseil International pour l'Exploration de la Mer
  volume: 140
  pages: 67-83
Beverton and Holt 1957:
  type: book
  author: Beverton, R. J. H. and Holt, S. J.
  title: On the dynamics of exploited fish populations
  series: Fishery Investigations, Series II
  number: 19
  publisher: Her Majesty's Stationery Office
Chapman and Robson 1960:
  author: Chapman, D. G. and Robson, D. S.
  title: The analysis of a catch curve
  journal: Biometrics
  volume: 16
  pages: 354-368
Robson and Chapman 1961:
  author: Robson, D. S. and Chapman, D. G.
  title: Catch curves and mortality rates
  journal: Transactions of the American Fisheries Society
  volume: 90
  pages: 181-189
Maceina and Bettoli 1998:
  author: Maceina, M. J. and Bettoli, P. W.
  title: Variation in largemouth bass recruitment in four mainstream impoundments of the Tennessee River
  journal: North American Journal of Fisheries Management
  volume: 18
  pages: 998-1003
Hoenig et al. 1983:
  type: techreport
  author: Hoenig, J. M. and Lawing, W. D. and Hoenig, N. A.
  title: Using mean age, mean length and median length data to estimate the total mortality rate
  institution: International Council for the Exploration of the Sea
  number: CM 1983/D:23
Smith et al. 2012:
  author: Smith, M. W. and Then, A. Y. and Wor, C. and Ralph, G. and Pollock, K. H. and Hoenig, J. M.
  title: Recommendations for catch-curve analysis
  journal: North American Journal of Fisheries Management
  volume: 32
  pages: 956-967
Pauly 1983:
  author: Pauly, D.
  title: "Length-converted catch curves: a powerful tool for fisheries research in the tropics (part I)"
  journal: ICLARM Fishbyte
  volume: 1
  pages: 9-13
Gulland and Boerema 1973:
  author: Gulland, J. A. and Boerema, L. K.
  title: Scientific advice on catch levels
  journal: Fishery Bulletin
  volume: 71
  pages: 325-335
Tukey 1949:
  author: Tukey, J. W.
  title: Comparing individual means in the analysis of variance
  journal: Biometrics
  volume: 5
  pages: 99-114
  doi: 10.2307/3001913
Hamel and Cope 2022:
  author: Hamel, O. S. and Cope, J. M.
  title: Development and considerations for application of a longevity-based prior for the natural mortality rate
  journal: Fisheries Research
  volume: 256
  pages: "106477"
  doi: 10.1016/j.fishres.2022.106477
Then et al. 2015:
  author: Then, A. Y. and Hoenig, J. M. and Hall, N. G. and Hewitt, D. A.
  title: Evaluating the predictive performance of empirical estimators of natural mortality rate using information on over 200 fish species
  journal: ICES Journal of Marine Science
  volume: 72
  pages: 82-92
  doi: 10.1093/icesjms/fsu136
Hewitt and Hoenig 2005:
  author: Hewitt, D. A. and Hoenig, J. M.
  title: Comparison of two approaches for estimating natural mortality based on longevity
  journal: Fishery Bulletin
  volume: 103
  pages: 433-437
Hoenig 1983:
  author: Hoenig, J. M.
  title: Empirical use of longevity data to estimate mortality rates
  journal: Fishery Bulletin
  volume: 82
  pages: 898-903
Jensen 1996:
  author: Jensen, A. L.
  title: Beverton and Holt life history invariants result from optimal trade-off of reproduction and survival
  journal: Canadian Journal of Fisheries and Aquatic Sciences
  volume: 53
  pages: 820-822
Pauly 1980:
  author: Pauly, D.
  title: On the interrelationships between natural mortality, growth parameters, and mean environmental temperature in 175 fish stocks
  journal: Journal du Conseil International pour l'Exploration de la Mer
  volume: 39
  pages: 175-192
  doi: 10.1093/icesjms/39.2.175
Alverson and Carney 1975:
  author: Alverson, D. L. and Carney, M. J.
  title: A graphic review of the growth and decay of population cohorts
  journal: Journal du Conseil International pour l'Exploration de la Mer
  volume: 36
  pages: 133-143
Rikhter and Efanov 1976:
  type: techreport
  author: Rikhter, V. A. and Efanov, V. N.
  title: On one of the approaches to estimation of natural mortality of fish populations
  institution: International Commission for the Northwest Atlantic Fisheries
  number: Research Document 76/VI/8
Roff 1984:
  author: Roff, D. A.
  title: The evolution of life history parameters in teleosts
  journal: Canadian Journal of Fisheries and Aquatic Sciences
  volume: 41
  pages: 989-1000
Gunderson and Dygert 1988:
  author: Gunderson, D. R. and Dygert, P. H.
  title: Reproductive effort as a predictor of natural mortality rate
  journal: Journal du Conseil International pour l'Exploration de la Mer
  volume: 44
  pages: 200-209
Gislason et al. 2010:
  author: Gislason, H. and Daan, N. and Rice, J. C. and Pope, J. G.
  title: Size, growth, temperature and the natural mortality of marine fish
  journal: Fish and Fisheries
  volume: 11
  pages: 149-158
  doi: 10.1111/j.1467-2979.2009.00350.x
Charnov et al. 2013:
  author: Charnov, E. L. and Gislason, H. and Pope, J. G.
  title: Evolutionary assembly rules for fish life histories
  journal: Fish and Fisheries
  volume: 14
  pages: 213-224
Lorenzen et al. 2022:
  author: Lorenzen, K. and Camp, E. V. and Garlock, T. M.
  title: Natural mortality and body size in fish populations
  journal: Fisheries Research
  volume: 252
  pages: "106327"
  doi: 10.1016/j.fishres.2022.106327
Chen and Watanabe 1989:
  author: Chen, S. and Watanabe, S.
  title: Age dependence of natural mortality coefficient in fish population dynamics
  journal: Nippon Suisan Gakkaishi
  volume: 55
  pages: 205-208
Zhang and Megrey 2006:
  author: Zhang, C.-I. and Megrey, B. A.
  title: A revised Alverson and Carney model for estimating the instantaneous rate of natural mortality
  journal: Transactions of the American Fisheries Society
  volume: 135
  pages: 620-633
Lorenzen 1996:
  author: Lorenzen, K.
  title: "The relationship between body weight and natural mortality in juvenile and adult fish: a comparison of natural ecosystems and aquaculture"
  journal: Journal of Fish Biology
  volume: 49
  pages: 627-647
  doi: 10.1111/j.1095-8649.1996.tb00060.x
Peterson and Wroblewski 1984:
  author: Peterson, I. and Wroblewski, J. S.
  title: Mortality rate of fishes in the pelagic ecosystem
  journal: Canadian Journal of Fisheries and Aquatic Sciences
  volume: 41
  pages: 1117-1120
  doi: 10.1139/f84-131
McCoy and Gillooly 2008:
  author: McCoy, M. W. and Gillooly, J. F.
  title: Predicting natural mortality rates of plants and animals
  journal: Ecology Letters
  volume: 11
  pages: 710-716
  doi: 10.1111/j.1461-0248.2008.01190.x
McGurk 1986:
  author: McGurk, M. D.
  title: "Natural mortality of marine pelagic fish eggs and larvae: role of spatial patchiness"
  journal: Marine Ecology Progress Series
  volume: 34
  pages: 227-242
Cochran 1977:
  type: book
  author: Cochran, W. G.
  title: Sampling techniques, third edition
  publisher: John Wiley and Sons
