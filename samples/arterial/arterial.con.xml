<connections>
    <connection from="west_A.bay" to="A_A-south" fromLane="1" toLane="1"/>
    <connection from="west_A.bay" to="A_B" fromLane="1" toLane="1"/>
    <connection from="west_A.bay" to="A_A-north" fromLane="2" toLane="1"/>
    <connection from="B_A.bay" to="A_A-north" fromLane="1" toLane="1"/>
    <connection from="B_A.bay" to="A_west" fromLane="1" toLane="1"/>
    <connection from="B_A.bay" to="A_A-south" fromLane="2" toLane="1"/>
    <crossing node="A" edges="west_A.bay A_west"/>
    <crossing node="A" edges="B_A.bay A_B"/>
    <crossing node="A" edges="A-north_A A_A-north"/>
    <crossing node="A" edges="A-south_A A_A-south"/>
    <connection from="A_B.bay" to="B_B-south" fromLane="1" toLane="1"/>
    <connection from="A_B.bay" to="B_C" fromLane="1" toLane="1"/>
    <connection from="A_B.bay" to="B_B-north" fromLane="2" toLane="1"/>
    <connection from="C_B.bay" to="B_B-north" fromLane="1" toLane="1"/>
    <connection from="C_B.bay" to="B_A" fromLane="1" toLane="1"/>
    <connection from="C_B.bay" to="B_B-south" fromLane="2" toLane="1"/>
    <crossing node="B" edges="A_B.bay B_A"/>
    <crossing node="B" edges="C_B.bay B_C"/>
    <crossing node="B" edges="B-north_B B_B-north"/>
    <crossing node="B" edges="B-south_B B_B-south"/>
    <connection from="B_C.bay" to="C_C-south" fromLane="1" toLane="1"/>
    <connection from="B_C.bay" to="C_east" fromLane="1" toLane="1"/>
    <connection from="B_C.bay" to="C_C-north" fromLane="2" toLane="1"/>
    <connection from="east_C.bay" to="C_C-north" fromLane="1" toLane="1"/>
    <connection from="east_C.bay" to="C_B" fromLane="1" toLane="1"/>
    <connection from="east_C.bay" to="C_C-south" fromLane="2" toLane="1"/>
    <crossing node="C" edges="B_C.bay C_B"/>
    <crossing node="C" edges="east_C.bay C_east"/>
    <crossing node="C" edges="C-north_C C_C-north"/>
    <crossing node="C" edges="C-south_C C_C-south"/>
</connections>
