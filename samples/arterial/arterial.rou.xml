<routes>
    <!-- A made-up morning peak, heavier eastwards, and busiest in its middle half hour. -->
    <flow id="cars1" from="west_A" to="C_east" begin="25200" end="26100" period="exp(0.0897)" departSpeed="max"/>
    <flow id="cars2" from="east_C" to="A_west" begin="25200" end="26100" period="exp(0.0614)" departSpeed="max"/>
    <flow id="cars3" from="west_A" to="A_A-north" begin="25200" end="26100" period="exp(0.0142)" departSpeed="max"/>
    <flow id="cars4" from="west_A" to="B_B-north" begin="25200" end="26100" period="exp(0.0165)" departSpeed="max"/>
    <flow id="cars5" from="west_A" to="C_C-south" begin="25200" end="26100" period="exp(0.0118)" departSpeed="max"/>
    <flow id="cars6" from="east_C" to="C_C-south" begin="25200" end="26100" period="exp(0.0118)" departSpeed="max"/>
    <flow id="cars7" from="east_C" to="B_B-south" begin="25200" end="26100" period="exp(0.0142)" departSpeed="max"/>
    <flow id="cars8" from="east_C" to="A_A-north" begin="25200" end="26100" period="exp(0.0094)" departSpeed="max"/>
    <flow id="cars9" from="A-north_A" to="A_A-south" begin="25200" end="26100" period="exp(0.0213)" departSpeed="max"/>
    <flow id="cars10" from="A-south_A" to="A_A-north" begin="25200" end="26100" period="exp(0.0170)" departSpeed="max"/>
    <flow id="cars11" from="A-north_A" to="C_east" begin="25200" end="26100" period="exp(0.0071)" departSpeed="max"/>
    <flow id="cars12" from="A-south_A" to="A_west" begin="25200" end="26100" period="exp(0.0059)" departSpeed="max"/>
    <flow id="cars13" from="B-north_B" to="B_B-south" begin="25200" end="26100" period="exp(0.0331)" departSpeed="max"/>
    <flow id="cars14" from="B-south_B" to="B_B-north" begin="25200" end="26100" period="exp(0.0264)" departSpeed="max"/>
    <flow id="cars15" from="B-north_B" to="C_east" begin="25200" end="26100" period="exp(0.0071)" departSpeed="max"/>
    <flow id="cars16" from="B-south_B" to="A_west" begin="25200" end="26100" period="exp(0.0059)" departSpeed="max"/>
    <flow id="cars17" from="C-north_C" to="C_C-south" begin="25200" end="26100" period="exp(0.0165)" departSpeed="max"/>
    <flow id="cars18" from="C-south_C" to="C_C-north" begin="25200" end="26100" period="exp(0.0132)" departSpeed="max"/>
    <flow id="cars19" from="C-north_C" to="C_east" begin="25200" end="26100" period="exp(0.0071)" departSpeed="max"/>
    <flow id="cars20" from="C-south_C" to="A_west" begin="25200" end="26100" period="exp(0.0059)" departSpeed="max"/>
    <personFlow id="walkersA" begin="25200" end="28800" period="exp(0.008)" departPos="-20"><walk from="A-north_A" to="A_A-south" arrivalPos="20"/></personFlow>
    <personFlow id="alongA" begin="25200" end="28800" period="exp(0.005)" departPos="-20"><walk from="west_A.bay" to="A_B" arrivalPos="20"/></personFlow>
    <personFlow id="walkersB" begin="25200" end="28800" period="exp(0.008)" departPos="-20"><walk from="B-north_B" to="B_B-south" arrivalPos="20"/></personFlow>
    <personFlow id="alongB" begin="25200" end="28800" period="exp(0.005)" departPos="-20"><walk from="A_B.bay" to="B_C" arrivalPos="20"/></personFlow>
    <personFlow id="walkersC" begin="25200" end="28800" period="exp(0.008)" departPos="-20"><walk from="C-north_C" to="C_C-south" arrivalPos="20"/></personFlow>
    <personFlow id="alongC" begin="25200" end="28800" period="exp(0.005)" departPos="-20"><walk from="B_C.bay" to="C_east" arrivalPos="20"/></personFlow>
    <flow id="cars21" from="west_A" to="C_east" begin="26100" end="27900" period="exp(0.1214)" departSpeed="max"/>
    <flow id="cars22" from="east_C" to="A_west" begin="26100" end="27900" period="exp(0.0831)" departSpeed="max"/>
    <flow id="cars23" from="west_A" to="A_A-north" begin="26100" end="27900" period="exp(0.0192)" departSpeed="max"/>
    <flow id="cars24" from="west_A" to="B_B-north" begin="26100" end="27900" period="exp(0.0224)" departSpeed="max"/>
    <flow id="cars25" from="west_A" to="C_C-south" begin="26100" end="27900" period="exp(0.0160)" departSpeed="max"/>
    <flow id="cars26" from="east_C" to="C_C-south" begin="26100" end="27900" period="exp(0.0160)" departSpeed="max"/>
    <flow id="cars27" from="east_C" to="B_B-south" begin="26100" end="27900" period="exp(0.0192)" departSpeed="max"/>
    <flow id="cars28" from="east_C" to="A_A-north" begin="26100" end="27900" period="exp(0.0128)" departSpeed="max"/>
    <flow id="cars29" from="A-north_A" to="A_A-south" begin="26100" end="27900" period="exp(0.0287)" departSpeed="max"/>
    <flow id="cars30" from="A-south_A" to="A_A-north" begin="26100" end="27900" period="exp(0.0230)" departSpeed="max"/>
    <flow id="cars31" from="A-north_A" to="C_east" begin="26100" end="27900" period="exp(0.0096)" departSpeed="max"/>
    <flow id="cars32" from="A-south_A" to="A_west" begin="26100" end="27900" period="exp(0.0080)" departSpeed="max"/>
    <flow id="cars33" from="B-north_B" to="B_B-south" begin="26100" end="27900" period="exp(0.0447)" departSpeed="max"/>
    <flow id="cars34" from="B-south_B" to="B_B-north" begin="26100" end="27900" period="exp(0.0358)" departSpeed="max"/>
    <flow id="cars35" from="B-north_B" to="C_east" begin="26100" end="27900" period="exp(0.0096)" departSpeed="max"/>
    <flow id="cars36" from="B-south_B" to="A_west" begin="26100" end="27900" period="exp(0.0080)" departSpeed="max"/>
    <flow id="cars37" from="C-north_C" to="C_C-south" begin="26100" end="27900" period="exp(0.0224)" departSpeed="max"/>
    <flow id="cars38" from="C-south_C" to="C_C-north" begin="26100" end="27900" period="exp(0.0179)" departSpeed="max"/>
    <flow id="cars39" from="C-north_C" to="C_east" begin="26100" end="27900" period="exp(0.0096)" departSpeed="max"/>
    <flow id="cars40" from="C-south_C" to="A_west" begin="26100" end="27900" period="exp(0.0080)" departSpeed="max"/>
    <flow id="cars41" from="west_A" to="C_east" begin="27900" end="28800" period="exp(0.0897)" departSpeed="max"/>
    <flow id="cars42" from="east_C" to="A_west" begin="27900" end="28800" period="exp(0.0614)" departSpeed="max"/>
    <flow id="cars43" from="west_A" to="A_A-north" begin="27900" end="28800" period="exp(0.0142)" departSpeed="max"/>
    <flow id="cars44" from="west_A" to="B_B-north" begin="27900" end="28800" period="exp(0.0165)" departSpeed="max"/>
    <flow id="cars45" from="west_A" to="C_C-south" begin="27900" end="28800" period="exp(0.0118)" departSpeed="max"/>
    <flow id="cars46" from="east_C" to="C_C-south" begin="27900" end="28800" period="exp(0.0118)" departSpeed="max"/>
    <flow id="cars47" from="east_C" to="B_B-south" begin="27900" end="28800" period="exp(0.0142)" departSpeed="max"/>
    <flow id="cars48" from="east_C" to="A_A-north" begin="27900" end="28800" period="exp(0.0094)" departSpeed="max"/>
    <flow id="cars49" from="A-north_A" to="A_A-south" begin="27900" end="28800" period="exp(0.0213)" departSpeed="max"/>
    <flow id="cars50" from="A-south_A" to="A_A-north" begin="27900" end="28800" period="exp(0.0170)" departSpeed="max"/>
    <flow id="cars51" from="A-north_A" to="C_east" begin="27900" end="28800" period="exp(0.0071)" departSpeed="max"/>
    <flow id="cars52" from="A-south_A" to="A_west" begin="27900" end="28800" period="exp(0.0059)" departSpeed="max"/>
    <flow id="cars53" from="B-north_B" to="B_B-south" begin="27900" end="28800" period="exp(0.0331)" departSpeed="max"/>
    <flow id="cars54" from="B-south_B" to="B_B-north" begin="27900" end="28800" period="exp(0.0264)" departSpeed="max"/>
    <flow id="cars55" from="B-north_B" to="C_east" begin="27900" end="28800" period="exp(0.0071)" departSpeed="max"/>
    <flow id="cars56" from="B-south_B" to="A_west" begin="27900" end="28800" period="exp(0.0059)" departSpeed="max"/>
    <flow id="cars57" from="C-north_C" to="C_C-south" begin="27900" end="28800" period="exp(0.0165)" departSpeed="max"/>
    <flow id="cars58" from="C-south_C" to="C_C-north" begin="27900" end="28800" period="exp(0.0132)" departSpeed="max"/>
    <flow id="cars59" from="C-north_C" to="C_east" begin="27900" end="28800" period="exp(0.0071)" departSpeed="max"/>
    <flow id="cars60" from="C-south_C" to="A_west" begin="27900" end="28800" period="exp(0.0059)" departSpeed="max"/>
</routes>
