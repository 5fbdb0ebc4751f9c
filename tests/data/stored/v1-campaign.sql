PRAGMA application_id = 1095909712;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE plan (document TEXT NOT NULL);
INSERT INTO "plan" VALUES('{"settings": {"runs": 2, "seed": 0, "evaluations": 120, "time_limit": 600.0}, "instances": {"series-n2-r1-s1-000": "20c8eba48c846c5ed1bfb12cc41baa8b399d0a34b8ca187e5951e0f3946725ff"}, "overrides": {}, "heuristics": {"ga": {"digest": "ga revision 1", "settings": {"population": 100, "generations": 500, "penalty": 100.0, "crossover_rate": 0.9, "mutation_rate": 0.3, "tournament_size": 2}}, "ipso": {"digest": "ipso revision 1", "settings": {"population": 100, "generations": 500, "penalty": 100.0, "mutation_rate": 0.05, "own_reach": 2.0, "swarm_reach": 2.0, "decay": 0.5}}}, "versions": {"arap-verify": "0.1.0", "Python": "3.11.7", "numpy": "2.4.6", "python-flint": "0.9.0", "scipy": "1.17.1", "numba": "0.68.1", "pymoo": "0.6.2"}}');
CREATE TABLE runs (
    instance INTEGER NOT NULL, heuristic INTEGER NOT NULL, run INTEGER NOT NULL,
    seed TEXT NOT NULL, evaluations INTEGER NOT NULL, seconds REAL NOT NULL, error TEXT, design TEXT, history TEXT,
    PRIMARY KEY (instance, heuristic, run)
);
INSERT INTO "runs" VALUES(0,0,0,'0',120,8.19485000647546257823e-04,NULL,'{"counts": [3, 3, 4], "failure_rates": [0.0008782749025096701, 0.0011444406410165342, 0.10002459505157713], "repair_rates": [null, null, 0.5332228303010519]}','[[5, 0.002479559464078444]]');
INSERT INTO "runs" VALUES(0,0,1,'1',120,1.09989999964454909786e-03,NULL,'{"counts": [2, 4, 3], "failure_rates": [0.0007372505904648687, 0.0016008971123616068, 0.0971297147484983], "repair_rates": [null, null, 0.7622059779985859]}','[[2, 0.09247060667434859], [20, 0.026310276003206397], [117, 0.006963876078598303]]');
INSERT INTO "runs" VALUES(0,1,0,'0',120,6.20191000052727758884e-04,NULL,'{"counts": [3, 3, 3], "failure_rates": [0.0005858579152359274, 0.0013330929992600952, 0.07508015144806779], "repair_rates": [null, null, 0.88]}','[[18, 0.09503317945304825], [71, 0.013551871643972199], [88, 0.01106019073232555], [115, 0.0026126811951859086]]');
INSERT INTO "runs" VALUES(0,1,1,'1',120,8.48599000164540484547e-04,NULL,'{"counts": [2, 4, 3], "failure_rates": [0.0004313498059867071, 0.0017604256771143268, 0.07470113234644211], "repair_rates": [null, null, 0.6598537786011682]}','[[3, 0.10931238931245763], [14, 0.09005406390908931], [19, 0.061983494554441645], [59, 0.0035091930337909413]]');
COMMIT;
