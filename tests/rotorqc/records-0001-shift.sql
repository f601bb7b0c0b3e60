BEGIN TRANSACTION;
CREATE TABLE checks (
	id INTEGER NOT NULL, 
	desk TEXT NOT NULL, 
	design_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	shown DOUBLE NOT NULL, 
	zero DOUBLE NOT NULL, 
	outcome TEXT NOT NULL, 
	simulated BOOLEAN NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "checks" VALUES(1,'desk',1,'inner','2026-12-20T04:08:35+00:00','QC 1',0.0,0.0,'zero',0);
INSERT INTO "checks" VALUES(2,'desk',1,'inner','2026-12-20T04:08:36+00:00','QC 1',0.01,0.0,'drifted',0);
INSERT INTO "checks" VALUES(3,'desk',1,'inner','2026-12-20T04:08:36+00:00','QC 1',0.0,0.0,'zero',0);
CREATE TABLE designs (
	id INTEGER NOT NULL, 
	digest TEXT NOT NULL, 
	text TEXT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (digest)
);
INSERT INTO "designs" VALUES(1,'79c6dfbb30f31777fc3440705d5766c249503cc58cf651c4140b58255efd6c51','format = 1
name = "20 wide"

[inner]
teeth = 9
pitch_radius = 29.77
tooth_radius = 6.0
width = 20.0
pi_min = 65.7
pi_max = 65.78
expansion = 1.15e-05
working_temperature = 75.0

[outer]
teeth = 10
pitch_radius = 39.49
roller_radius = 7.0
expansion = 1.23e-05
working_temperature = 50.0

[gap]
min = 0.02
max = 0.07
');
INSERT INTO "designs" VALUES(2,'f2610a4be61e7e9e5d3d23c322a91ae4d362de0dcde4c36c19705b09e262ed92','format = 1
name = "40 wide"

[inner]
teeth = 9
pitch_radius = 29.77
tooth_radius = 6.0
width = 40.0
pi_min = 65.7
pi_max = 65.78
expansion = 1.15e-05
working_temperature = 75.0

[outer]
teeth = 10
pitch_radius = 39.49
roller_radius = 7.0
expansion = 1.23e-05
working_temperature = 50.0

[gap]
min = 0.02
max = 0.07
');
CREATE TABLE desks (
	name TEXT NOT NULL, 
	state TEXT NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "desks" VALUES('desk','{"design_id": 1, "kind": "inner", "lot": "L1", "operator": "QC 1", "gauge": "", "input": "keyboard", "check_id": 3, "serial": "C", "asked": null, "notice": null, "flagged": ["A"]}');
CREATE TABLE entries (
	token TEXT NOT NULL, 
	PRIMARY KEY (token)
);
CREATE TABLE motors (
	id INTEGER NOT NULL, 
	inner_id INTEGER NOT NULL, 
	outer_id INTEGER NOT NULL, 
	inner_result_id INTEGER NOT NULL, 
	outer_result_id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (inner_id), 
	UNIQUE (outer_id), 
	FOREIGN KEY(inner_id) REFERENCES rotors (id), 
	FOREIGN KEY(outer_id) REFERENCES rotors (id), 
	FOREIGN KEY(inner_result_id) REFERENCES results (id), 
	FOREIGN KEY(outer_result_id) REFERENCES results (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "motors" VALUES(1,1,3,1,3,1,'2026-12-20T04:08:35+00:00','Planner 1');
CREATE TABLE passes (
	id INTEGER NOT NULL, 
	rotor_id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT, 
	lot TEXT, 
	gauge TEXT, 
	master TEXT, 
	master_pi DOUBLE, 
	outline BOOLEAN NOT NULL, 
	simulated BOOLEAN NOT NULL, 
	source TEXT NOT NULL, 
	sha256 TEXT, 
	reason TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(rotor_id) REFERENCES rotors (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "passes" VALUES(1,1,1,'2026-12-20T04:08:35+00:00',NULL,NULL,NULL,NULL,6.57400144822636320904e+01,0,0,'20.csv','14c98401fc4145256fdefae6f30d49fce44f090beeaa58b68972b33607d5fc8c',NULL);
INSERT INTO "passes" VALUES(2,2,1,'2026-12-20T04:08:35+00:00',NULL,NULL,NULL,NULL,6.57400144822636320904e+01,0,0,'20.csv','14c98401fc4145256fdefae6f30d49fce44f090beeaa58b68972b33607d5fc8c',NULL);
INSERT INTO "passes" VALUES(3,3,2,'2026-12-20T04:08:35+00:00',NULL,NULL,NULL,NULL,6.57857170805887392361e+01,0,0,'40.csv','9fa8397c2c2425b09cd0c046c9e3510d381b53ac35268954e38b3101e6bf8c56',NULL);
INSERT INTO "passes" VALUES(4,2,2,'2026-12-20T04:08:35+00:00',NULL,NULL,NULL,NULL,6.57400144822636320904e+01,0,0,'40.csv','9fa8397c2c2425b09cd0c046c9e3510d381b53ac35268954e38b3101e6bf8c56','measured again, in 40.csv');
INSERT INTO "passes" VALUES(5,4,1,'2026-12-20T04:08:35+00:00','QC 1','L1','desk desk',NULL,6.57400144822636320904e+01,0,0,'keyboard',NULL,NULL);
INSERT INTO "passes" VALUES(6,5,1,'2026-12-20T04:08:35+00:00','QC 1','L1','desk desk',NULL,6.57400144822636320904e+01,0,0,'keyboard',NULL,NULL);
INSERT INTO "passes" VALUES(7,5,1,'2026-12-20T04:08:36+00:00','QC 1','L1','desk desk',NULL,6.57400144822636320904e+01,0,0,'keyboard',NULL,'looked odd');
INSERT INTO "passes" VALUES(8,6,1,'2026-12-20T04:08:36+00:00','QC 1','L1','desk desk',NULL,6.57400144822636320904e+01,0,0,'keyboard',NULL,NULL);
CREATE TABLE readings (
	id INTEGER NOT NULL, 
	pass_id INTEGER NOT NULL, 
	check_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	reading DOUBLE, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	reason TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(pass_id) REFERENCES passes (id), 
	FOREIGN KEY(check_id) REFERENCES checks (id)
);
INSERT INTO "readings" VALUES(1,5,1,1,0.06,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(2,5,1,2,0.06,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(3,5,1,3,0.06,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(4,5,1,4,0.06,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(5,5,1,5,0.06,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(6,5,1,6,0.06,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(7,5,1,7,0.06,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(8,5,1,8,0.06,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(9,5,1,9,0.06,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(10,6,1,1,0.0,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(11,6,1,2,0.0,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(12,6,1,3,0.0,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(13,6,1,4,0.0,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(14,6,1,5,0.0,'2026-12-20T04:08:35+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(15,6,1,6,0.0,'2026-12-20T04:08:36+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(16,6,1,7,0.0,'2026-12-20T04:08:36+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(17,6,1,8,0.0,'2026-12-20T04:08:36+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(18,6,1,9,0.0,'2026-12-20T04:08:36+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(19,8,3,1,0.001,'2026-12-20T04:08:36+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(20,8,3,2,0.002,'2026-12-20T04:08:36+00:00','QC 1',NULL);
CREATE TABLE results (
	id INTEGER NOT NULL, 
	pass_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	verdict TEXT NOT NULL, 
	measurement TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(pass_id) REFERENCES passes (id)
);
INSERT INTO "results" VALUES(1,1,'2026-12-20T04:08:35+00:00','accept','{"pi": [65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363], "spread": [], "budget": "[]", "source": "20.csv", "lot": null, "operator": null, "time": null, "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(2,2,'2026-12-20T04:08:35+00:00','accept','{"pi": [65.74989384364264, 65.74989384364264, 65.74989384364264, 65.74989384364264, 65.74989384364264, 65.74989384364264, 65.74989384364264, 65.74989384364264, 65.74989384364264], "spread": [], "budget": "[]", "source": "20.csv", "lot": null, "operator": null, "time": null, "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(3,3,'2026-12-20T04:08:35+00:00','measured','{"pi": [65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874], "spread": [], "budget": "[]", "source": "40.csv", "lot": null, "operator": null, "time": null, "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(4,4,'2026-12-20T04:08:35+00:00','accept','{"pi": [65.75977320502163, 65.75977320502163, 65.75977320502163, 65.75977320502163, 65.75977320502163, 65.75977320502163, 65.75977320502163, 65.75977320502163, 65.75977320502163], "spread": [], "budget": "[]", "source": "40.csv", "lot": null, "operator": null, "time": null, "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(5,5,'2026-12-20T04:08:35+00:00','incomplete',NULL);
INSERT INTO "results" VALUES(6,5,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.79929065053764, null, null, null, null, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(7,5,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.79929065053764, 65.79929065053764, null, null, null, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(8,5,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.79929065053764, 65.79929065053764, 65.79929065053764, null, null, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(9,5,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, null, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(10,5,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(11,5,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(12,5,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(13,5,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(14,5,'2026-12-20T04:08:35+00:00','rework','{"pi": [65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(15,6,'2026-12-20T04:08:35+00:00','incomplete',NULL);
INSERT INTO "results" VALUES(16,6,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.74001448226363, null, null, null, null, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(17,6,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.74001448226363, 65.74001448226363, null, null, null, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(18,6,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.74001448226363, 65.74001448226363, 65.74001448226363, null, null, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(19,6,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, null, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(20,6,'2026-12-20T04:08:35+00:00','incomplete','{"pi": [65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(21,6,'2026-12-20T04:08:36+00:00','incomplete','{"pi": [65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:36", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(22,6,'2026-12-20T04:08:36+00:00','incomplete','{"pi": [65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:36", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(23,6,'2026-12-20T04:08:36+00:00','incomplete','{"pi": [65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:36", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(24,6,'2026-12-20T04:08:36+00:00','accept','{"pi": [65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:36", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(25,7,'2026-12-20T04:08:36+00:00','incomplete',NULL);
INSERT INTO "results" VALUES(26,5,'2026-12-20T04:08:36+00:00','rework','{"pi": [65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764, 65.79929065053764], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:35", "notes": [], "doubt": ["the master had drifted by {drift:+.1f} µm at the next check; measure it again", {"drift": 10.0}]}');
INSERT INTO "results" VALUES(27,6,'2026-12-20T04:08:36+00:00','accept','{"pi": [65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363, 65.74001448226363], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:36", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(28,8,'2026-12-20T04:08:36+00:00','incomplete',NULL);
INSERT INTO "results" VALUES(29,8,'2026-12-20T04:08:36+00:00','incomplete','{"pi": [65.74100241840154, null, null, null, null, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:36", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(30,8,'2026-12-20T04:08:36+00:00','incomplete','{"pi": [65.74100241840154, 65.74199035453944, null, null, null, null, null, null, null], "spread": [], "budget": "[]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T04:08:36", "notes": [], "doubt": null}');
CREATE TABLE rotorqc_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT rotorqc_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "rotorqc_version" VALUES('0001');
CREATE TABLE rotors (
	id INTEGER NOT NULL, 
	serial TEXT NOT NULL, 
	family TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	result_id INTEGER, 
	lot TEXT, 
	low DOUBLE, 
	high DOUBLE, 
	middle DOUBLE, 
	built BOOLEAN NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (serial, family)
);
INSERT INTO "rotors" VALUES(1,'I-20','2338ee202dfa4026','inner',1,NULL,6.57400144822636320904e+01,6.57400144822636320904e+01,6.57400144822636320904e+01,1);
INSERT INTO "rotors" VALUES(2,'twice','2338ee202dfa4026','inner',4,NULL,6.57597732050216308161e+01,6.57597732050216308161e+01,6.57597732050216308161e+01,0);
INSERT INTO "rotors" VALUES(3,'O-40','2338ee202dfa4026','outer',3,NULL,6.57857170805887392361e+01,6.57857170805887392361e+01,6.57857170805887392361e+01,1);
INSERT INTO "rotors" VALUES(4,'A','2338ee202dfa4026','inner',26,'L1',NULL,NULL,NULL,0);
INSERT INTO "rotors" VALUES(5,'B','2338ee202dfa4026','inner',27,'L1',6.57400144822636320904e+01,6.57400144822636320904e+01,6.57400144822636320904e+01,0);
INSERT INTO "rotors" VALUES(6,'C','2338ee202dfa4026','inner',30,'L1',NULL,NULL,NULL,0);
CREATE TABLE secrets (
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	PRIMARY KEY (name)
);
CREATE TABLE users (
	name TEXT NOT NULL, 
	password_hash TEXT NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "users" VALUES('qc','scrypt:32768:8:1$qG6hkbbXZENLVMAD$72ac1f7dd6804eabbc30282427aa4291ad64cb815a3bc46c1cf392a803ccc5b8c2a0575b1876c6835447e6994086045f0e0e243b76de0a90a26515020d807ef6');
CREATE INDEX ix_passes_rotor_id ON passes (rotor_id);
CREATE INDEX ix_readings_pass_id ON readings (pass_id);
CREATE INDEX ix_readings_check_id ON readings (check_id);
CREATE INDEX ix_results_pass_id ON results (pass_id);
CREATE INDEX rotors_by_size ON rotors (family, kind, built, middle);
CREATE INDEX rotors_by_lot ON rotors (family, kind, lot, result_id);
CREATE TRIGGER designs_no_update BEFORE update ON designs FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER designs_no_delete BEFORE delete ON designs FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER passes_no_update BEFORE update ON passes FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER passes_no_delete BEFORE delete ON passes FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER checks_no_update BEFORE update ON checks FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER checks_no_delete BEFORE delete ON checks FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER readings_no_update BEFORE update ON readings FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER readings_no_delete BEFORE delete ON readings FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER results_no_update BEFORE update ON results FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER results_no_delete BEFORE delete ON results FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER motors_no_update BEFORE update ON motors FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER motors_no_delete BEFORE delete ON motors FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
COMMIT;
